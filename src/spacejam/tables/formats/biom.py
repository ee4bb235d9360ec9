"""A BIOM table of taxa by samples, as JSON or HDF5."""

from pathlib import Path

import h5py
from biom import load_table

from spacejam.core.data.frames import dense_frame
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Source


def read(path: Path, top: int | None) -> Source:
    require_memory(30.0 * path.stat().st_size, "reading it")
    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            require_memory(60.0 * file["observation/matrix/data"].size, "reading it")
    table = load_table(str(path))
    taxa = [str(name) for name in table.ids("observation")]
    source = Source(dense_frame(table.matrix_data.T, taxa, top), [f"read {len(taxa)} taxa (see infer's --counts)"])
    if table.metadata() is not None:
        source.annotations = table.metadata_to_dataframe("sample").reset_index(drop=True)
    return source
