"""Flow and mass cytometry's FCS: a row for each event, and a column for each channel."""

from pathlib import Path

import flowio
import pandas as pd

from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Source


def read(path: Path) -> Source:
    require_memory(12.0 * path.stat().st_size, "reading it")
    events = flowio.FlowData(str(path))
    # A channel is known by its marker, such as CD4, where the file has one, and else by its detector.
    names = [marker.strip() or detector for marker, detector in zip(events.pns_labels, events.pnn_labels, strict=True)]
    data = pd.DataFrame(events.as_array(), columns=names)
    notes = []
    if events.time_index is not None:
        notes.append(f"set aside {names[events.time_index]!r} (when each event was recorded)")
        data = data.iloc[:, [k for k in range(len(names)) if k != events.time_index]]
    if any("spill" in key.lower() for key in events.text):
        notes.append("the file has a spillover matrix, which is not applied; spillover links neighbouring channels")
    return Source(data, notes)
