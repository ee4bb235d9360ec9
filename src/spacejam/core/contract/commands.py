"""Any program as a method."""

import csv
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate
from spacejam.core.errors import ContractError


def command_method(command: list[str], directed: bool) -> Method:
    """Start the command once for each data set, without a shell, and exchange CSV files with it."""

    def fit(X: np.ndarray, alphas: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Iterator[Estimate]:
        names = [f"x{k + 1}" for k in range(X.shape[1])]
        with TemporaryDirectory(prefix="spacejam-") as folder:
            data, grid, output = Path(folder, "data.csv"), Path(folder, "alphas.csv"), Path(folder, "graphs")
            output.mkdir()
            np.savetxt(data, X, "%.17g", ",", header=",".join(names), comments="")
            np.savetxt(grid, alphas, "%.17g", header="alpha", comments="")
            fields = {
                "data": data,
                "alphas": grid,
                "output": output,
                "seed": rng.integers(2**31),
                "python": sys.executable,
            }
            _run([filled(word, fields | options) for word in command])
            for number in range(1, len(alphas) + 1):
                if not (file := output / f"{number}.csv").exists():
                    raise ContractError(f"too few graphs: the command wrote no {file.name} for {len(alphas)} alphas")
                yield _read_graph(file, names)

    return Method(fit, command[0], directed)


def filled(word: str, fields: dict[str, Any]) -> str:
    """Replace each {name} that is a field, and leave other braces alone."""
    return re.sub(r"\{(\w+)\}", lambda match: str(fields.get(match[1], match[0])), word)


def _run(words: list[str]) -> None:
    try:
        done = subprocess.run(words, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace")
    except OSError as error:
        raise ContractError(f"the command {words[0]!r} cannot be started: {error.strerror}") from None
    sys.stderr.write(done.stderr)
    if done.returncode:
        last = " / ".join(done.stderr.strip().splitlines()[-3:])
        raise ContractError(f"the command ended with status {done.returncode}: {last}")


def _read_graph(file: Path, names: list[str]) -> Estimate:
    position = {name: k for k, name in enumerate(names)}
    with file.open(newline="", encoding="utf-8-sig", errors="replace") as stream:
        reader = csv.DictReader(stream)
        if not {"source", "target"} <= set(reader.fieldnames or ()):
            raise ContractError(f"the command's {file.name} needs the header source,target")
        rows = list(reader)
    try:
        edges = [[position[row["source"]], position[row["target"]]] for row in rows]
        return Estimate(np.array(edges, dtype=int), np.array([float(row.get("weight", 1)) for row in rows]))
    except KeyError as error:
        raise ContractError(f"the command's {file.name} names {error}, not one of x1 to {names[-1]}") from None
    except (TypeError, ValueError):
        raise ContractError(f"the command's {file.name} has a weight that is not a number") from None
