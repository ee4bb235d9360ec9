"""Refuse at once what would otherwise run out of memory much later."""

import os

from spacejam.core.errors import InputError


def memory_limit() -> float:
    """In bytes."""
    setting = os.environ.get("SPACEJAM_MAX_GB", "8")
    try:
        return float(setting) * 1e9
    except ValueError:
        raise InputError(f"SPACEJAM_MAX_GB must be a number of gigabytes, not {setting!r}") from None


def require_memory(needed: float, work: str) -> None:
    if needed > memory_limit():
        raise InputError(
            f"{work} would need about {needed / 1e9:.3g} GB of memory, and the limit is {memory_limit() / 1e9:g} GB. "
            "Use fewer columns or rows, or raise the limit with the environment variable SPACEJAM_MAX_GB"
        )
