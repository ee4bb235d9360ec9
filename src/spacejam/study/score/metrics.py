"""The metrics. Each is one entry of METRICS, from which its columns, rankings, tables and figures follow."""

import math
from collections.abc import Callable
from typing import NamedTuple

from spacejam.study.score.evaluation import Evaluation, f1_score
from spacejam.study.score.prediction import prediction_error


class Metric(NamedTuple):
    """A number for each fit. It is NaN where it does not apply."""

    label: str
    meaning: str  # to follow "is", in a study's design
    compute: Callable[[Evaluation], float]
    lower_is_better: bool = False
    limits: tuple[float, float] = (0.0, 1.0)
    bound: Callable[[Evaluation], float] | None = None  # its worst value, if that depends on the data set
    ranks: bool = True  # it can order a ranking, so a failed fit takes its worst value; else it has none
    is_cost: bool = False  # its average is the median, which one slow start does not move
    needs_path: bool = False  # it scores a ranking of all pairs, which one graph does not give
    needs_edges: bool = True  # it cannot tell methods apart where the truth has no edge
    needs_truth: bool = True

    def worst(self, fit: Evaluation) -> float:
        """Return the worst value that any result could have on the fit's data set. It is infinite if there is none."""
        low, high = self.limits
        return self.bound(fit) if self.bound else high if self.lower_is_better else low


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def _share_of_chosen(part: float, chosen: float) -> float:
    """Give an empty graph 0. To leave it out would average a method over the data sets that suited it."""
    return part / chosen if chosen else 0.0


def _mcc(fit: Evaluation) -> float:
    true, false = fit.counts
    edges = len(fit.truth)
    margins = (true + false) * max(fit.pairs - true - false, 0) * edges * (fit.pairs - edges)
    return (true * fit.pairs - (true + false) * edges) / math.sqrt(margins) if margins else 0.0 * true


def _false_positive_rate(fit: Evaluation) -> float:
    return min(_ratio(fit.counts[1], fit.pairs - len(fit.truth)), 1.0)  # one that is told the order may go against it


def _exact_recovery(fit: Evaluation) -> float:
    true, false = fit.curve
    return float(((true == len(fit.truth)) & (false == 0)).any())


def _distance(name: str) -> Callable[[Evaluation], float]:
    return lambda fit: fit.distances.get(name, math.nan)


def _arrow_precision(fit: Evaluation) -> float:
    counts = fit.distances
    return _share_of_chosen(counts["right_arrows"], counts["arrows"]) if counts.get("true_arrows") else math.nan


def _arrow_recall(fit: Evaluation) -> float:
    return _ratio(fit.distances.get("right_arrows", 0), fit.distances.get("true_arrows", 0))


def _mistakes(kind: str, label: str, meaning: str) -> Metric:
    return Metric(label, meaning, lambda fit: fit.mistakes.get(kind, math.nan), True, (0, math.inf), ranks=False)


def _recorded(name: str) -> Callable[[Evaluation], float]:
    return lambda fit: math.nan if fit.metadata.get(name) is None else fit.metadata[name]


def _cost(name: str, label: str, meaning: str) -> Metric:
    return Metric(label, meaning, _recorded(name), True, (0, math.inf), ranks=False, is_cost=True, needs_truth=False)


def _loss(name: str, label: str, meaning: str) -> Metric:
    scale = "; both precision matrices are first scaled to be the inverses of correlation matrices"
    return Metric(label, meaning + scale, _recorded(name), True, (0, math.inf), needs_edges=False)


def _prediction_error(fit: Evaluation) -> float:
    if fit.data.unseen is None or not len(fit.data.unseen) or fit.chosen is None:
        return math.nan
    return prediction_error(fit.data.X, fit.data.unseen, fit.chosen)


METRICS = {
    "average_precision": Metric(
        "Average precision",
        "the mean, over the true edges, of the precision among the pairs that rank as high or higher",
        lambda fit: fit.ranking.average_precision(),
        needs_path=True,
    ),
    "chance": Metric(
        "Chance",
        "the average precision of a ranking in which all pairs tie",
        lambda fit: _ratio(len(fit.truth), fit.pairs),
        ranks=False,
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
    "exact_recovery": Metric(
        "Exact recovery on the path", "1 if the true graph is somewhere on the path, and else 0", _exact_recovery
    ),
    "f1": Metric(
        "F1",
        "the harmonic mean of the chosen graph's precision and recall",
        lambda fit: f1_score(*fit.counts, len(fit.truth)),
    ),
    "precision": Metric(
        "Precision",
        "the share of the chosen graph's edges that are true, and 0 if it has none",
        lambda fit: _share_of_chosen(fit.counts[0], sum(fit.counts)),
    ),
    "recall": Metric(
        "Share of true edges found",
        "the share of the true edges that the chosen graph has",
        lambda fit: _ratio(fit.counts[0], len(fit.truth)),
    ),
    "fdp": Metric(
        "False discovery rate",
        "the mean share of the chosen graph's edges that are false, where a graph with none has 0",
        lambda fit: _share_of_chosen(fit.counts[1], sum(fit.counts)),
        lower_is_better=True,
        needs_edges=False,
    ),
    "fpr": Metric(
        "False positive rate",
        "the share of the absent pairs that the chosen graph joins",
        _false_positive_rate,
        lower_is_better=True,
        needs_edges=False,
    ),
    "mcc": Metric("MCC", "Matthews's correlation between the chosen graph and the truth", _mcc, limits=(-1, 1)),
    "shd": Metric(
        "SHD",
        "the number of pairs whose edge in the chosen graph is missing, extra or points otherwise",
        _distance("shd"),
        lower_is_better=True,
        limits=(0, math.inf),
        bound=lambda fit: fit.unordered_pairs,
        needs_edges=False,
    ),
    "aid": Metric(
        "AID",
        "the share of ordered pairs whose effect the chosen graph's parents would wrongly adjust for",
        _distance("aid"),
        lower_is_better=True,
    ),
    "arrow_precision": Metric(
        "Arrow precision", "the share of the chosen arrows that are true, and 0 if there are none", _arrow_precision
    ),
    "arrow_recall": Metric("Arrow recall", "the share of the true arrows that are chosen", _arrow_recall),
    "frobenius": _loss(
        "frobenius", "Frobenius error", "the Frobenius norm of the chosen precision matrix less the true"
    ),
    "kl": _loss(
        "kl", "KL divergence", "Kullback and Leibler's divergence of the chosen Gaussian from the true, in nats"
    ),
    "prediction_error": Metric(
        "Prediction error",
        "the error in predicting each variable from its neighbours in the chosen graph, in rows that were not seen",
        _prediction_error,
        lower_is_better=True,
        limits=(0, math.inf),
        needs_edges=False,
        needs_truth=False,
    ),
    "chosen_edges": Metric(
        "Edges",
        "the number of edges in the chosen graph, for a table with no truth",
        lambda fit: math.nan if fit.data.has_truth or fit.chosen is None else len(fit.chosen),
        limits=(0, math.inf),
        ranks=False,
        needs_truth=False,
    ),
    "missed_edges": _mistakes("missed", "Missed edges", "the number of true pairs that are not joined"),
    "extra_edges": _mistakes("extra", "Extra edges", "the number of joined pairs that are not true"),
    "indirect_edges": _mistakes("indirect", "Indirect edges", "the number of extra edges that skip one variable"),
    "reversed_edges": _mistakes("reversed", "Reversed edges", "the number of arrows against a true arrow"),
    "undecided_edges": _mistakes("undecided", "Undecided edges", "the number of lines for arrows, or the reverse"),
    "cpu_seconds": _cost("cpu_seconds", "CPU seconds", "the CPU time of one fit"),
    "peak_mb": _cost("peak_mb", "Peak memory (MB)", "the most memory that one fit adds"),
}
