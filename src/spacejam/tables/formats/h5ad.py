"""AnnData's file. Only one matrix, the genes' names and the cells' annotations are loaded."""

import warnings
from pathlib import Path
from typing import Any

import anndata
import h5py
import pandas as pd
from anndata.io import read_elem

from spacejam.core.advice import Note
from spacejam.core.data.frames import choose_layer, layer_note
from spacejam.core.errors import InputError
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Matrix


def read(path: Path, layer: str | None = None) -> Matrix:
    with h5py.File(path) as file:
        if not {"obs", "var"} <= file.keys():
            raise InputError("is an HDF5 file without AnnData's X, obs and var")
        if isinstance(file["obs"], h5py.Dataset):
            return _read_old_layout(path, layer)
        paths = {"X": "X", "raw": "raw/X"} | {name: f"layers/{name}" for name in file.get("layers", ())}
        layers = [name for name, place in paths.items() if place in file]
        layer = choose_layer(layer, layers, "--layer")
        stored = file[paths[layer]]
        size = (stored["data"] if isinstance(stored, h5py.Group) else stored).size
        require_memory(40.0 * size, f"reading its {size:,} values")
        genes = read_elem(file["raw/var" if paths[layer] == "raw/X" else "var"])
        return _matrix(read_elem(stored), read_elem(file["obs"]), genes, layer, layers)


def _read_old_layout(path: Path, layer: str | None) -> Matrix:
    """Before anndata 0.7 the annotations were record arrays, which only the reader of whole files understands."""
    require_memory(40.0 * path.stat().st_size, "reading it")
    with warnings.catch_warnings(action="ignore"):  # that the layout is old
        whole = anndata.read_h5ad(path)
    matrices = {"X": whole.X, "raw": getattr(whole.raw, "X", None), **whole.layers}
    layers = [name for name, matrix in matrices.items() if matrix is not None]
    layer = choose_layer(layer, layers, "--layer")
    genes = whole.raw.var if layer == "raw" and whole.raw is not None else whole.var
    return _matrix(matrices[layer], whole.obs, genes, layer, layers)


def _matrix(values: Any, cells: pd.DataFrame, genes: pd.DataFrame, layer: str, layers: list[str]) -> Matrix:
    types = genes["feature_types"].to_numpy(str) if "feature_types" in genes else None
    notes: list[Note] = [*layer_note(layer, layers, "--layer")]
    return Matrix(values, genes.index.tolist(), notes, cells.reset_index(drop=True), types, list(map(str, cells.index)))
