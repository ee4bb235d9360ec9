"""claims.csv: each empirical claim of the paper, and whether this study's results bear it out."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.files import csv_text, write_text
from spacejam.datasets import MAIN_CONDITION
from spacejam.study.csv_files import read_csv
from spacejam.study.paper.comparison_rules import (
    NO,
    UNJUDGED,
    YES,
    Judgement,
    Unjudged,
    better,
    comparable,
    pair,
    saves,
)
from spacejam.study.paper.signalling import nonlinearity
from spacejam.study.score.counts import Scores, read_scores

CUBIC, TWO_TERMS = ["spacejam_cubic"], ["spacejam_quadratic", "spacejam_odd"]
LINEAR = ["space", "neighborhood", "glasso"]
NON_GAUSSIAN = ["nonparanormal", "aracne", "forest_density", "random_forest"]
DENSE, FIVEFOLD = (25, 50, 100), (50, 125, 250, 500)
SCREENED = ["spacejam_screen_50", "spacejam_screen_63"]
OTHER_CONDITIONS = 13


def _speed(scores: dict[str, Scores]) -> Judgement:
    seconds = np.median(pair(scores, "spacejam_cubic", "spacejam_cubic")[0].cpu_seconds)
    return Judgement(
        f"{seconds:.2g} s for the whole grid",
        YES if seconds <= 1.1 else NO,
        "the median CPU time is at most 1.1 s, on other hardware",
    )


def _best(weighting: str) -> Callable[[dict[str, Scores]], Judgement]:
    return lambda s: better(s, [weighting], [*CUBIC, *TWO_TERMS, *LINEAR[1:], *NON_GAUSSIAN], DENSE)


# For each scenario: the claim, what the paper says, and the rule.
SIMULATED: dict[str, list[tuple[str, str, Callable[[dict[str, Scores]], Judgement]]]] = {
    "nonlinear": [
        ("the cubic basis beats both two-term bases", "dominates", lambda s: better(s, CUBIC, TWO_TERMS)),
        ("the two-term bases beat all competitors", "superior", lambda s: better(s, TWO_TERMS, LINEAR + NON_GAUSSIAN)),
        ("the cubic basis beats all competitors", "superior", lambda s: better(s, CUBIC, LINEAR + NON_GAUSSIAN)),
        ("directed SpaCE JAM beats the lasso", "best", lambda s: better(s, ["spacejam_dag"], ["dag_lasso"])),
        ("a path is quick to fit", "1.1 s for 30 graphs", _speed),
    ],
    "gaussian": [
        (
            "all methods are alike on small graphs",
            "roughly equal",
            lambda s: comparable(s, CUBIC + TWO_TERMS + LINEAR[1:] + NON_GAUSSIAN, "space", [30], True),
        ),
        ("space is best on larger graphs", "best", _best("space")),
        ("space weighted by sigma is best", "best; weighting not stated", _best("space_sigma")),
        ("space weighted by degree is best", "best; weighting not stated", _best("space_degree")),
        ("space and neighbourhood selection beat glasso", "tend to", lambda s: better(s, LINEAR[:2], ["glasso"])),
        (
            "nonparanormal and the forests trail space",
            "worse",
            lambda s: better(s, ["space"], ["nonparanormal", *NON_GAUSSIAN[2:]], DENSE),
        ),
        ("space beats the two-term bases", "outperforms", lambda s: better(s, ["space"], TWO_TERMS)),
        ("the two-term bases beat the cubic one", "better", lambda s: better(s, TWO_TERMS, CUBIC)),
        ("the cubic basis loses little to space", "not dramatic", lambda s: comparable(s, CUBIC, "space")),
        (
            "SpaCE JAM beats the other non-Gaussian methods",
            "tends to",
            lambda s: better(s, CUBIC + TWO_TERMS, NON_GAUSSIAN),
        ),
        ("SpaCE JAM beats glasso", "tends to", lambda s: better(s, CUBIC + TWO_TERMS, ["glasso"])),
        ("directed SpaCE JAM is near the lasso", "competitive", lambda s: comparable(s, ["spacejam_dag"], "dag_lasso")),
    ],
    "screening": [
        (
            "a threshold of 0.5 loses little",
            "little loss",
            lambda s: comparable(s, SCREENED[:1], "spacejam_cubic", FIVEFOLD),
        ),
        (
            "both thresholds beat neighbourhood selection",
            "outperforms",
            lambda s: better(s, SCREENED, ["neighborhood"], FIVEFOLD),
        ),
        ("a threshold of 0.5 saves time", "25%", lambda s: saves(s, SCREENED[0], "spacejam_cubic", 0.25)),
        ("a threshold of 0.63 saves time", "70%", lambda s: saves(s, SCREENED[1], "spacejam_cubic", 0.70)),
    ],
}
CORRECT_OF_16 = {"spacejam": 12, "space": 11, "nonparanormal": 9, "random_forest": 8}
GAINS = {"space": (0.93, 0.001), "nonparanormal": (0.64, 0.19), "random_forest": (0.2, 0.68)}


def _one(table: pd.DataFrame | None, column: str, **key: Any) -> pd.Series:
    """The row of a cell-signalling table for the first transform that was run."""
    if table is not None:
        for name, value in key.items():
            table = table[table[name] == value]
        if len(table) and pd.notna(table.iloc[0][column]):
            return table.iloc[0]
    raise Unjudged("this part of the cell-signalling analysis was not run")


def _count(table: pd.DataFrame | None, column: str, method: str, paper: int) -> Judgement:
    row = _one(table, column, condition=MAIN_CONDITION, method=method, target_edges=16)
    of = f" of {row['edges']:.0f}" if column == "correct" else ""
    return Judgement(
        f"{row[column]:.0f}{of}",
        YES if row[column] == paper else NO,
        f"equal to the paper's, with transform {row['transform']}",
    )


def _gain(table: pd.DataFrame | None, other: str, gain: float, p: float) -> Judgement:
    row = _one(table, "p_value", method="spacejam", versus=other, target_edges=16)
    measured = f"gain {row['gain']:.2f} ({row['gain_low']:.2f} to {row['gain_high']:.2f}), p = {row['p_value']:.2g}"
    if row["extra_edges"] < 0:
        measured += f", against graphs with {-row['extra_edges']:.1f} more edges"
    if row["conditions"] < OTHER_CONDITIONS:
        raise Unjudged(f"{measured}, on {row['conditions']} of the {OTHER_CONDITIONS} conditions; set sachs.data")
    agrees = row["gain_low"] <= gain <= row["gain_high"] and (row["p_value"] < 0.05) == (p < 0.05)
    return Judgement(
        measured,
        YES if agrees else NO,
        "the paired 95% interval holds the paper's gain, and p is on the same side of 0.05",
    )


def _p_under(p: float, bound: float) -> Judgement:
    return Judgement(f"p = {p:.2g}", YES if p < bound else NO, f"p is under {bound:g}")


def _signalling(
    counts: pd.DataFrame | None, gains: pd.DataFrame | None
) -> Iterator[tuple[str, str, Callable[[], Judgement]]]:
    tests = nonlinearity()[1]
    yield "normal scores are not jointly normal", "p < 2e-16", partial(_p_under, tests["normality"], 2e-16)
    yield "a marginal transform does not make them normal", "clearly", partial(_p_under, tests["normality"], 0.001)
    yield "P38 needs quadratic terms", "p < 2e-16", partial(_p_under, tests["quadratic"], 2e-16)
    yield (
        "a marginal transform does not make P38 linear",
        "strong evidence",
        partial(_p_under, tests["quadratic"], 0.001),
    )
    yield "edges chosen by BIC", "16", partial(_count, counts, "bic_edges", "spacejam", 16)
    for method, paper in CORRECT_OF_16.items():
        yield (f"correct edges of {method}", f"{paper} of 16", partial(_count, counts, "correct", method, paper))
    for method, (gain, p) in GAINS.items():
        yield (
            f"gain over {method} in the other conditions",
            f"{gain}, p = {p}",
            partial(_gain, gains, method, gain, p),
        )


def _simulated(
    name: str, scores: dict[str, dict[str, Scores]], rule: Callable[[dict[str, Scores]], Judgement]
) -> Judgement:
    if name not in scores:
        raise Unjudged(f"the scenario {name} was not run with the paper's settings")
    return rule(scores[name])


def judge(
    scores: dict[str, dict[str, Scores]], counts: pd.DataFrame | None, gains: pd.DataFrame | None
) -> pd.DataFrame:
    claims: list[tuple[str, str, Callable[[], Judgement]]] = [
        (f"{name.capitalize()}: {claim}", paper, partial(_simulated, name, scores, rule))
        for name, listed in SIMULATED.items()
        for claim, paper, rule in listed
    ]
    claims += [(f"Cell signalling: {claim}", paper, rule) for claim, paper, rule in _signalling(counts, gains)]
    rows = []
    for claim, paper, verdict in claims:
        try:
            rows.append((claim, paper, *verdict()))
        except Unjudged as reason:
            rows.append((claim, paper, str(reason), UNJUDGED, ""))
    return pd.DataFrame(rows, columns=["claim", "paper", *Judgement._fields])


def write_claims(
    claims: str, judged: dict[str, list[str]], scores: Sequence[str] = (), sachs: str = "", sachs_comparison: str = ""
) -> None:
    """Write the verdicts. `judged` has the paper's methods for each of the scenarios whose `scores` are given."""
    found = {
        name: {method: own for method, own in read_scores(file).items() if method in methods}
        for (name, methods), file in zip(judged.items(), scores, strict=True)
    }
    counts, gains = (read_csv(file) if file else None for file in (sachs, sachs_comparison))
    write_text(csv_text(judge(found, counts, gains)), claims)
