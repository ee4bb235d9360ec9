"""SPSS's .sav and Stata's .dta. Value labels become categories, and each format's missing values become gaps."""

from pathlib import Path

import pandas as pd
import pyreadstat

from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Source


def read(path: Path, top: int | None) -> Source:
    with path.open("rb") as stream:
        load = pyreadstat.read_sav if stream.read(3) == b"$FL" else pyreadstat.read_dta
    about = load(str(path), metadataonly=True)[1]
    require_memory(
        max(40.0 * (about.number_rows or 0) * len(about.column_names), 8.0 * path.stat().st_size), "reading it"
    )
    table = pd.DataFrame(load(str(path))[0]).replace("", None)
    for name, labels in about.variable_value_labels.items():
        codes = sorted(table[name].dropna().unique())
        if set(codes) <= labels.keys():  # a scale whose ends alone have labels stays numeric
            levels = list(dict.fromkeys(labels[code] for code in codes))
            table[name] = pd.Categorical(table[name].map(labels), levels, about.variable_measure.get(name) == "ordinal")
    return Source(table)
