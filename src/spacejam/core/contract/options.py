"""The types of the built-in methods' options, and the checks that go with them."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError

from spacejam.core.data.basis import parse_basis
from spacejam.core.errors import InputError, listing

BasisOption = Annotated[Any, AfterValidator(parse_basis)]
Tolerance = Annotated[float, Field(gt=0, lt=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1)]

_adapter = cache(TypeAdapter)


def check_value(key: str, annotation: Any, value: Any) -> Any:
    try:
        return _adapter(annotation).validate_python(value.item() if isinstance(value, np.generic) else value)
    except ValidationError as error:
        reason = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"option {key} cannot be {value!r}: {reason}") from None


def check_hidden(hidden: Any) -> int | Literal["auto"]:
    if isinstance(hidden, str) and hidden == "auto":
        return "auto"
    if isinstance(hidden, bool) or not str(hidden).isdecimal():
        raise InputError(f"hidden must be auto, or a number of hidden causes from 0 up, not {hidden!r}")
    return int(hidden)


def as_list(names: Any) -> list[Any]:
    """Return one name, or several, as a list of Python's own values."""
    is_one = isinstance(names, str) or not isinstance(names, Iterable) or getattr(names, "ndim", 1) == 0
    return [name.item() if getattr(name, "ndim", None) == 0 else name for name in ([names] if is_one else names)]


def check_jobs(n_jobs: int | None) -> None:
    if n_jobs == 0:
        raise InputError("the number of jobs cannot be 0; -1 uses every core")


def order_by_position(order: Any, names: Sequence[Any]) -> list[int]:
    """A causal order of column names or numbers, as column numbers."""
    if isinstance(order, str) or not hasattr(order, "__iter__"):
        raise InputError(f"order must be a list of columns, causes first, not {order!r}")
    order, position = list(order), {name: k for k, name in enumerate(names)}
    if set(order) != set(position) and all(isinstance(k, int | np.integer) for k in order):
        position = {k: k for k in range(len(names))}
    faults = {
        "unknown": [repr(k) for k in order if k not in position],
        "missing": [repr(k) for k in position.keys() - set(order)],
        "repeated": [repr(k) for k in set(order) if order.count(k) > 1] if len(set(order)) < len(order) else [],
    }
    if found := [f"{fault}: {listing(sorted(items))}" for fault, items in faults.items() if items]:
        raise InputError(f"order must name every column once ({'; '.join(found)})")
    return [position[k] for k in order]


def mask_by_position(mask: Any, names: Sequence[Any]) -> Any:
    """A DataFrame is read by its labels. An axis that has only pandas' default numbers is read by position."""
    if not hasattr(mask, "iloc") or mask.ndim != 2:
        return mask
    for axis, labels in enumerate(mask.axes):
        if len(labels) == len(names) and set(labels) == set(names):
            mask = mask.reindex(names, axis=axis)
        elif list(labels) == list(range(len(labels))):
            other = mask.axes[1 - axis]
            if axis == 0 and len(labels) == len(other) == len(names) and set(other) == set(names):
                mask = mask.set_axis(other, axis=0).reindex(names, axis=0)  # rows in the order of its own columns
        elif list(names) != list(range(len(names))):  # data without names leave nothing to match
            odd = listing(sorted(map(repr, set(labels) ^ set(names)))) or "a repeated name"
            raise InputError(f"the {('rows', 'columns')[axis]} of mask must name each variable once; check {odd}")
    return mask.to_numpy()


def check_mask(mask: Any, d: int) -> np.ndarray:
    mask = np.asarray(mask)
    if mask.shape != (d, d) or not np.isin(mask, (0, 1)).all():
        raise InputError(f"mask must be a {d} by {d} matrix of True and False; its shape is {mask.shape}")
    return mask.astype(bool)
