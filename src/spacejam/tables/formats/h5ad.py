"""AnnData's file. Only X, the genes' names and the cells' annotations are loaded."""

from pathlib import Path

import h5py
from anndata.io import read_elem

from spacejam.core.data.frames import dense_frame
from spacejam.core.errors import InputError
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Source


def read(path: Path, top: int | None) -> Source:
    with h5py.File(path) as file:
        if not {"X", "obs", "var"} <= file.keys():
            raise InputError("is an HDF5 file without AnnData's X, obs and var")
        stored = file["X"]["data"] if isinstance(file["X"], h5py.Group) else file["X"]
        require_memory(40.0 * stored.size, f"reading its {stored.size:,} values")
        matrix, cells, genes = (read_elem(file[key]) for key in ("X", "obs", "var"))
    return Source(dense_frame(matrix, genes.index.tolist(), top), annotations=cells.reset_index(drop=True))
