"""A BIOM table of taxa by samples: JSON or HDF5, and either may be gzipped."""

import io
import json
from pathlib import Path

import h5py
import pandas as pd
from biom import Table

from spacejam.core.advice import Note
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Matrix
from spacejam.tables.text.cells import file_content


def read(path: Path) -> Matrix:
    content = file_content(path)
    require_memory(30.0 * len(content), "reading it")
    if content.startswith(b"\x89HDF"):
        with h5py.File(io.BytesIO(content)) as file:
            require_memory(60.0 * file["observation/matrix/data"].size, "reading it")
            table = Table.from_hdf5(file)
    else:
        table = Table.from_json(json.loads(content))
    taxa = [str(name) for name in table.ids("observation")]
    # By key, since JSON's keys have no order and a sample may lack one. The library's own DataFrame goes by position.
    annotations = pd.DataFrame([dict(own or {}) for own in table.metadata() or ()])
    notes: list[Note] = [f"read {len(taxa)} taxa (see infer's --counts)"]
    return Matrix(table.matrix_data.T, taxa, notes, annotations, samples=list(map(str, table.ids())))
