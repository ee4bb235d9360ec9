"""The entry point of every workflow job: `python -m spacejam.study.control.entry SPEC OUTPUT... -- INPUT...`."""

import json
import os
import sys
from importlib import import_module

from spacejam.core.errors import InputError


def main(arguments: list[str]) -> None:
    """SPEC is JSON. Its `job` names a function of this package that takes it, the inputs and the outputs."""
    spec, divide = json.loads(arguments[0]), arguments.index("--")
    # Snakemake gives the job's threads to BLAS and OpenMP, but not to Numba.
    os.environ["NUMBA_NUM_THREADS"] = os.environ.get("OMP_NUM_THREADS", "1")
    module, function = spec["job"].rsplit(".", 1)
    try:
        getattr(import_module(f"spacejam.study.{module}"), function)(spec, arguments[divide + 1 :], arguments[1:divide])
    except InputError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
