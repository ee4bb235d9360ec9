"""SPSS's .sav and Stata's .dta.

Each format's missing values become NaN, and codes keep their labels beside them.
"""

from pathlib import Path

import pandas as pd
import pyreadstat

from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import InputFile, Labels


def read(path: Path) -> InputFile:
    with path.open("rb") as stream:
        load = pyreadstat.read_sav if stream.read(3) == b"$FL" else pyreadstat.read_dta
    about = load(str(path), metadataonly=True)[1]
    cells = (about.number_rows or 0) * len(about.column_names)
    require_memory(max(40.0 * cells, 8.0 * path.stat().st_size), "reading it")
    table = pd.DataFrame(load(str(path))[0]).replace("", None)
    labels = {}
    for name, words in about.variable_value_labels.items():
        # Stata has no levels of measurement, so codes are in order unless the file says that they are not.
        is_nominal = about.variable_measure.get(name) == "nominal" or table[name].dtype.kind not in "iuf"
        labels[name] = Labels(words, ordered=not is_nominal)
    return InputFile(table, labels=labels)
