"""tuning.csv: what tuning each competitor got, and whether its choices lie at the edge of what it was offered."""

from collections import Counter
from itertools import product
from typing import Any

import numpy as np

from spacejam.core.types import Columns, Options
from spacejam.study.config.variants import described, value_text
from spacejam.study.score.counts import Scores


def _setting(tune: dict[str, list[Any]], index: int) -> Options:
    return dict(zip(tune, list(product(*tune.values()))[index], strict=True))


def setting_text(tune: dict[str, list[Any]], index: int) -> str:
    return described(_setting(tune, index)).removeprefix(", ")


def at_edges(scores: Scores) -> dict[str, int]:
    """Count the choices at an end of the alphas, and of each option whose values are numbers, where most are there."""
    choices = list(scores.metadata["choices"].values())
    found = {"alpha": sum(bool(choice.get("at_end")) for choice in choices)}
    for key, values in scores.metadata["tune"].items():
        if len(values) > 1 and all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
            chosen = Counter(_setting(scores.metadata["tune"], choice["setting"])[key] for choice in choices)
            count = max(chosen[min(values)], chosen[max(values)])
            found[f"option {key}"] = count if 2 * count > len(choices) else 0
    return {name: count for name, count in found.items() if count}


def tuning_row(scores: Scores) -> Columns:
    """Describe the settings that were tried, the commonest choice, and the CPU time of it all over every data set."""
    tune = scores.metadata["tune"]
    choices = list(scores.metadata["choices"].values())
    alphas = [alpha for choice in choices if (alpha := choice.get("alpha")) is not None]
    commonest = Counter(choice["setting"] for choice in choices).most_common(1)
    held_out = scores.metadata["held_out"] or {}
    return {
        "rule": scores.metadata["rule"] or "none",
        "settings": int(np.prod([len(values) for values in tune.values()])),
        "tried": "; ".join(f"{key} = {', '.join(map(value_text, values))}" for key, values in tune.items()),
        "alphas": len(scores.alphas),
        "chosen": setting_text(tune, commonest[0][0]) if commonest else "",
        "chosen_alpha": np.median(alphas) if alphas and scores.metadata["returns"] != "graph" else np.nan,
        "at_edge": max(at_edges(scores).values(), default=0),
        "failed_settings": sum(choice["failed_settings"] for choice in choices) + held_out.get("failures", 0),
        "cpu_seconds": sum(choice["cpu_seconds"] for choice in choices) + held_out.get("cpu_seconds", 0),
    }


def tuned_seconds(scores: Scores) -> float:
    """Return the CPU time that it takes to get the scored graph of one data set, with all its tuning and choosing."""
    seconds = [choice["cpu_seconds"] for choice in scores.metadata["choices"].values()]
    return np.median(seconds) + (scores.metadata["held_out"] or {}).get("cpu_seconds", 0) if seconds else np.nan
