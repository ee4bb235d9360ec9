"""The metrics. Each is one entry of METRICS, from which its columns, rankings, tables and figures follow."""

import math
from collections.abc import Callable
from typing import NamedTuple

from spacejam.study.score.evaluation import Evaluation


class Metric(NamedTuple):
    """A number for each fit. It is NaN where it does not apply."""

    label: str
    meaning: str  # to follow "is", in a study's design
    compute: Callable[[Evaluation], float]
    lower_is_better: bool = False
    limits: tuple[float, float] = (0.0, 1.0)
    ranks: bool = True  # it can order a ranking, and a failed fit has the value of the empty graph
    is_cost: bool = False  # a failed fit has no value, and figures have a log axis
    needs_path: bool = False  # it scores a ranking of all pairs, which one graph does not give


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def _f1(fit: Evaluation) -> float:
    true, false = fit.counts
    return 2 * true / max(true + false + len(fit.truth), 1)


def _mcc(fit: Evaluation) -> float:
    true, false = fit.counts
    edges = len(fit.truth)
    margins = (true + false) * max(fit.pairs - true - false, 0) * edges * (fit.pairs - edges)
    return (true * fit.pairs - (true + false) * edges) / math.sqrt(margins) if margins else 0.0


def _distance(name: str) -> Callable[[Evaluation], float]:
    return lambda fit: fit.distances.get(name, math.nan)


def _arrow_share(whole: str) -> Callable[[Evaluation], float]:
    return lambda fit: _ratio(fit.distances.get("right_arrows", math.nan), fit.distances.get(whole, math.nan))


def _mistakes(kind: str, label: str, meaning: str) -> Metric:
    return Metric(label, meaning, lambda fit: fit.mistakes.get(kind, math.nan), True, (0, math.inf), ranks=False)


def _cost(name: str, label: str, meaning: str) -> Metric:
    def recorded(fit: Evaluation) -> float:
        return math.nan if fit.facts.get(name) is None else fit.facts[name]

    return Metric(label, meaning, recorded, True, (0, math.inf), ranks=False, is_cost=True)


METRICS = {
    "average_precision": Metric(
        "Average precision",
        "the mean, over the true edges, of the precision among the pairs that rank as high or higher",
        lambda fit: fit.ranking.average_precision(),
        needs_path=True,
    ),
    "auroc": Metric(
        "AUROC",
        "the chance that a true edge ranks above a pair that is none",
        lambda fit: fit.ranking.auroc(),
        needs_path=True,
    ),
    "early_precision": Metric(
        "Early precision",
        "the share of true edges among as many of the first pairs as there are true edges",
        lambda fit: fit.ranking.early_precision(),
        needs_path=True,
    ),
    "chance": Metric(
        "Chance",
        "the average precision of a ranking in which all pairs tie",
        lambda fit: _ratio(len(fit.truth), fit.pairs),
        ranks=False,
    ),
    "f1": Metric("F1", "the harmonic mean of the chosen graph's precision and recall", _f1),
    "recall": Metric(
        "Share of true edges found",
        "the share of the true edges that the chosen graph has",
        lambda fit: _ratio(fit.counts[0], len(fit.truth)),
    ),
    "mcc": Metric("MCC", "Matthews's correlation between the chosen graph and the truth", _mcc, limits=(-1, 1)),
    "shd": Metric(
        "SHD",
        "the number of pairs whose edge in the chosen graph is missing, extra or points otherwise",
        _distance("shd"),
        lower_is_better=True,
        limits=(0, math.inf),
    ),
    "aid": Metric(
        "AID",
        "the share of ordered pairs whose effect the chosen graph's parents would wrongly adjust for",
        _distance("aid"),
        lower_is_better=True,
    ),
    "arrow_precision": Metric(
        "Arrow precision", "the share of the chosen arrows that are true", _arrow_share("arrows"), ranks=False
    ),
    "arrow_recall": Metric("Arrow recall", "the share of the true arrows that are chosen", _arrow_share("true_arrows")),
    "missed_edges": _mistakes("missed", "Missed edges", "the number of true pairs that are not joined"),
    "extra_edges": _mistakes("extra", "Extra edges", "the number of joined pairs that are not true"),
    "indirect_edges": _mistakes("indirect", "Indirect edges", "the number of extra edges that skip one variable"),
    "reversed_edges": _mistakes("reversed", "Reversed edges", "the number of arrows against a true arrow"),
    "undecided_edges": _mistakes("undecided", "Undecided edges", "the number of lines for arrows, or the reverse"),
    "cpu_seconds": _cost("cpu_seconds", "CPU seconds", "the CPU time of one fit"),
    "peak_mb": _cost("peak_mb", "Peak memory (MB)", "the most memory that one fit adds"),
}
