"""Cell Ranger's folder: a Matrix Market file of genes by cells, beside a list of the genes."""

from pathlib import Path

import pandas as pd
from scipy.sparse import coo_array

from spacejam.core.advice import Note
from spacejam.core.errors import InputError
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Matrix


def read(path: Path) -> Matrix:
    matrices = sorted(path.glob("*matrix.mtx*")) if path.is_dir() else [path]
    if len(matrices) != 1:
        raise InputError(f"is a folder with {len(matrices)} matrix.mtx files, where a 10x folder has one")
    matrix, prefix = matrices[0], matrices[0].name.partition("matrix.mtx")[0]
    lists = [
        file
        for file in matrix.parent.iterdir()
        if file.name.startswith((f"{prefix}features.tsv", f"{prefix}genes.tsv"))
    ]
    if not lists:
        raise InputError(f"has no features.tsv or genes.tsv beside {matrix.name}")
    genes = pd.read_csv(lists[0], sep="\t", header=None, dtype=str, keep_default_na=False)
    # By pandas, because SciPy's reader can crash the process on a file that is cut short.
    layout = {"sep": r"\s+", "comment": "%", "header": None, "names": ["gene", "cell", "count"]}
    rows, cells, entries = map(int, pd.read_csv(matrix, nrows=1, **layout).iloc[0])
    if rows != len(genes):
        raise InputError(f"{matrix.name} has {rows} genes, but {lists[0].name} names {len(genes)}")
    require_memory(100.0 * entries + 16.0 * cells, f"reading its {entries:,} counts")
    body = pd.read_csv(matrix, **layout)[1:].dropna()
    if len(body) != entries:
        raise InputError(f"{matrix.name} holds {len(body)} of its {entries} counts")
    indices = body["cell"].to_numpy(int) - 1, body["gene"].to_numpy(int) - 1
    counts = coo_array((body["count"].to_numpy(float), indices), (cells, rows))
    symbols = genes[min(1, genes.shape[1] - 1)].tolist()
    types = genes[2].to_numpy(str) if genes.shape[1] > 2 else None
    notes: list[Note] = [f"read {rows} features in {cells} cells (see infer's --counts)"]
    barcodes = [file for file in matrix.parent.iterdir() if file.name.startswith(f"{prefix}barcodes.tsv")]
    names = pd.read_csv(barcodes[0], sep="\t", header=None, dtype=str)[0].tolist() if barcodes else []
    return Matrix(counts, symbols, notes, feature_types=types, samples=names if len(names) == cells else [])
