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

from spacejam.core.contract.method import Method, Returns
from spacejam.core.contract.path import Estimate
from spacejam.core.errors import ContractError
from spacejam.core.types import Options

ROW_METADATA = ("time", "subject", "intervened")
WEIGHT_COLUMNS = ("weight", "score", "probability", "pvalue", "p_value")


def command_method(command: list[str], directed: bool, returns: Returns = "path") -> Method:
    """Start the command once for each data set, without a shell, and exchange CSV files with it."""

    def fit_path(X: np.ndarray, alphas: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Iterator[Estimate]:
        with TemporaryDirectory(prefix="spacejam-") as folder:
            grid = Path(folder, "alphas.csv")
            output = Path(folder, "graphs")
            output.mkdir()
            np.savetxt(grid, alphas, "%.17g", header="alpha", comments="")
            _run(command, X, Path(folder), rng, {"alphas": grid, "output": output} | options)
            for number in range(1, len(alphas) + 1):
                if not (file := output / f"{number}.csv").exists():
                    raise ContractError(f"too few graphs: the command wrote no {file.name} for {len(alphas)} alphas")
                yield _read_graph(file, X.shape[1], needs_weights=False)

    def fit_once(X: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Estimate:
        with TemporaryDirectory(prefix="spacejam-") as folder:
            output = Path(folder, "edges.csv")
            _run(command, X, Path(folder), rng, {"output": output} | options)
            if not output.is_file():
                raise ContractError("the command wrote no edge list to the file {output}")
            return _read_graph(output, X.shape[1], needs_weights=returns != "graph")

    metadata = ROW_METADATA if any("{rows}" in word for word in command) else ()
    return Method(fit_path if returns == "path" else fit_once, command[0], directed, returns=returns, metadata=metadata)


def filled(word: str, fields: Options) -> str:
    """Replace each {name} that is a field, and leave other braces alone."""
    return re.sub(r"\{(\w+)\}", lambda match: str(fields.get(match[1], match[0])), word)


def _names(d: int) -> list[str]:
    return [f"x{k + 1}" for k in range(d)]


def _run(command: list[str], X: np.ndarray, folder: Path, rng: np.random.Generator, fields: Options) -> None:
    """Write the data and the metadata about their rows, and run the command with its fields filled in."""
    data = folder / "data.csv"
    np.savetxt(data, X, "%.17g", ",", header=",".join(_names(X.shape[1])), comments="")
    rows = folder / "rows.csv"
    _write_rows(
        rows, X.shape, {name: fields[name] for name in ROW_METADATA if isinstance(fields.get(name), np.ndarray)}
    )
    fields = {"data": data, "rows": rows, "seed": rng.integers(2**31), "python": sys.executable} | fields
    words = [filled(word, fields) for word in command]
    try:
        done = subprocess.run(words, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace")
    except OSError as error:
        raise ContractError(f"the command {words[0]!r} cannot be started: {error.strerror}") from None
    sys.stderr.write(done.stderr)
    if done.returncode:
        last = " / ".join(done.stderr.strip().splitlines()[-3:])
        raise ContractError(f"the command ended with status {done.returncode}: {last}")


def _write_rows(file: Path, shape: tuple[int, ...], metadata: dict[str, np.ndarray]) -> None:
    """Write each row's number, and whichever of its time, its subject and the variable that was set are known."""
    if "intervened" in metadata:
        metadata = metadata | {"intervened": np.array([*_names(shape[1]), ""])[metadata["intervened"]]}  # -1 is none
    with file.open("w", newline="") as stream:
        csv.writer(stream).writerows(
            [["row", *metadata], *zip(range(1, shape[0] + 1), *metadata.values(), strict=True)]
        )


def _read_graph(file: Path, d: int, needs_weights: bool) -> Estimate:
    position = {name: k for k, name in enumerate(_names(d))}
    with file.open(newline="", encoding="utf-8-sig", errors="replace") as stream:
        reader = csv.DictReader(stream)
        header = reader.fieldnames or ()
        weight = next((name for name in WEIGHT_COLUMNS if name in header), None)
        if not {"source", "target"} <= set(header) or (needs_weights and not weight):
            wanted = "source,target,weight" if needs_weights else "source,target"
            raise ContractError(f"the command's {file.name} needs the header {wanted}")
        rows = list(reader)
    try:
        edges = [[position[row["source"]], position[row["target"]]] for row in rows]
        return Estimate(np.array(edges, dtype=int), np.array([float(row[weight]) if weight else 1.0 for row in rows]))
    except KeyError as error:
        raise ContractError(f"the command's {file.name} names {error}, not one of x1 to x{d}") from None
    except (TypeError, ValueError):
        raise ContractError(f"the command's {file.name} has a weight that is not a number") from None
