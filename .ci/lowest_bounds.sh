#!/usr/bin/env bash
# Run the tests with each dependency at its lower bound. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT

python3 -m venv "$home"
sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\([^,"]*\).*$/\1==\2/p' pyproject.toml >"$home/lowest.txt"
"$home/bin/pip" install --quiet --constraint "$home/lowest.txt" --editable '.[dev]'
"$home/bin/pip" install --quiet --constraint constraints.txt --no-deps causalchange  # as in the Makefile
NUMBA_CACHE_DIR="$home/kernels" "$home/bin/pytest" --numprocesses 2 --dist loadfile "$@"
