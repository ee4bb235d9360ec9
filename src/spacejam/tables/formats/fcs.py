"""Flow and mass cytometry's FCS: a row for each event, and a column for each channel."""

import re
import warnings
from pathlib import Path
from typing import Any

import flowio
import numpy as np
import pandas as pd
from flowio.exceptions import DataOffsetDiscrepancyError, FlowIOException

from spacejam.core.advice import Note
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import InputFile

_CLOCK = re.compile(r"(?i)(.*[\W_])?time([\W_\d].*|stamp)?|hdr-t|t[lm]sw|event[\W_]*(#|n(o|um|umber)|count|index)")
MIN_EVENTS = 50  # among fewer, a channel may rise throughout by chance or by design
MAX_DATA_SETS = 1000
EXPORT = "open it in the instrument's software, and export it again as FCS 3.1 or CSV"


def read(path: Path, sheet: str | None = None) -> InputFile:
    """Read one data set. `sheet` is its number, from 1, if the file has several."""
    require_memory(12.0 * path.stat().st_size, "reading it")
    try:
        with warnings.catch_warnings(action="ignore"):  # of an end that is one byte late, which is checked below
            events = _chosen(path, sheet)
        return _source(events)
    except InputError:
        raise
    except (FlowIOException, ValueError, KeyError, NotImplementedError):
        raise InputError(f"is an FCS file that is cut short, or whose header does not fit its data; {EXPORT}") from None


def _open(path: Path, offset: int, only_text: bool) -> Any:
    """Open the data set at that offset. Instruments often misstate where its events lie, in one of two places."""
    settings = {"nextdata_offset": offset, "only_text": only_text, "ignore_offset_error": True}
    try:
        return flowio.FlowData(str(path), **settings)
    except DataOffsetDiscrepancyError:
        about = flowio.FlowData(str(path), **settings | {"only_text": True}, ignore_offset_discrepancy=True)
    size = about.event_count * sum(_bits(about)) // 8
    in_header = about.header["data_start"], about.header["data_stop"]
    in_text = int(about.text["begindata"]), int(about.text["enddata"])
    fitting = {
        start: (start, stop) == in_header for start, stop in (in_header, in_text) if stop - start in (size - 1, size)
    }
    if len(fitting) != 1:
        raise InputError(f"is an FCS file that gives two different places for its events; {EXPORT}")
    return flowio.FlowData(
        str(path), **settings, ignore_offset_discrepancy=True, use_header_offsets=any(fitting.values())
    )


def _bits(about: Any) -> list[int]:
    return [int(about.text[f"p{k + 1}b"]) for k in range(about.channel_count)]


def _chosen(path: Path, sheet: str | None) -> Any:
    offsets = [0]
    sets = [_open(path, 0, only_text=True)]
    while (step := int(sets[-1].text.get("nextdata", 0))) > 0 and len(sets) < MAX_DATA_SETS:
        offsets.append(offsets[-1] + step)
        sets.append(_open(path, offsets[-1], only_text=True))
    numbers = [str(k + 1) for k in range(len(sets))]
    if len(sets) > 1 and str(sheet) not in numbers:
        sizes = (f"{k + 1} ({one.event_count} events, {one.channel_count} channels)" for k, one in enumerate(sets))
        raise InputError(f"has several data sets; choose one of {listing(sizes, 20)} with --sheet")
    index = numbers.index(str(sheet)) if len(sets) > 1 else 0
    if odd := set(_bits(sets[index])) - {8, 16, 32, 64}:
        raise InputError(f"is an FCS file with values of {min(odd)} bits, which cannot be read; {EXPORT}")
    events = _open(path, offsets[index], only_text=False)
    if len(events.events) < events.event_count * events.channel_count:
        raise InputError(f"is an FCS file that holds fewer than its {events.event_count} events; {EXPORT}")
    events.events = events.events[: events.event_count * events.channel_count]
    return events


def _source(events: Any) -> InputFile:
    # A channel is known by its marker, such as CD4, where the file has one, and else by its detector.
    names = [marker.strip() or detector for marker, detector in zip(events.pns_labels, events.pnn_labels, strict=True)]
    values = events.as_array()
    clocks = [k for k, detector in enumerate(events.pnn_labels) if _is_clock(detector, values[:, k])]
    notes: list[Note] = []
    channels = {k: events.channels[k + 1] for k in range(len(names)) if k not in clocks}
    if scaled := [repr(names[k]) for k, own in channels.items() if own["pne"][0] > 0 or own["png"] not in (0, 1)]:
        notes.append(f"undid the log amplification and gain that the file states for {listing(scaled)}")
    if any("spill" in key.lower() for key in events.text):
        notes.append("the file has a spillover matrix, which is not applied; spillover links neighbouring channels")
    aside = {names[k]: "when each event was recorded" for k in clocks}
    return InputFile(pd.DataFrame(values, columns=names), notes, aside=aside)


def _is_clock(detector: str, values: np.ndarray) -> bool:
    """Say whether a channel is named like a clock, or hardly ever falls, as one that now and then wraps round."""
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(_CLOCK.fullmatch(detector) or (len(values) >= MIN_EVENTS and rises > 10 and falls <= rises / 20))
