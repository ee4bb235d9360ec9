"""Refuse at once what would otherwise run out of memory much later."""

import os

from spacejam.core.errors import InputError

LIBRARIES = 1.2e9  # bytes of address space


def memory_limit() -> float:
    """In bytes."""
    return min(_setting(), _address_space())


def require_memory(needed: float, work: str) -> None:
    if needed <= (limit := memory_limit()):
        return
    how = "the environment variable SPACEJAM_MAX_GB" if limit == _setting() else "`ulimit -v`"
    raise InputError(
        f"{work} would need about {needed / 1e9:.3g} GB of memory, and the limit is {limit / 1e9:.3g} GB. "
        f"Use fewer columns or rows, or raise the limit with {how}"
    )


def _setting() -> float:
    setting = os.environ.get("SPACEJAM_MAX_GB", "8")
    try:
        return float(setting) * 1e9
    except ValueError:
        raise InputError(f"SPACEJAM_MAX_GB must be a number of gigabytes, not {setting!r}") from None


def _address_space() -> float:
    """What a cap on it, as clusters set, leaves beside our libraries and their threads."""
    try:
        import resource
    except ImportError:  # Windows
        return float("inf")
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return float("inf") if cap == resource.RLIM_INFINITY else max(cap - LIBRARIES, cap / 10)
