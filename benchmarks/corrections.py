"""Turn off each of the sampler's corrections in turn, on simulated tables that need it and on plain ones."""

import sys
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from timing import ROOT, say

from spacejam import infer
from spacejam.sampler import chain
from spacejam.sampler.adaptation import adapt, pilots
from spacejam.sampler.model import design, priors, ties
from spacejam.sampler.model.rich_design import Shortlists
from spacejam.sampler.summary import probabilities
from spacejam.simulate import draw_graph, moralize, sample_dag, sample_field

sys.path.insert(0, str(ROOT / "tests"))
from mechanisms import draw, small  # noqa: E402
from worlds import world  # noqa: E402

SEEDS = range(4000, 4012)
Table = tuple[pd.DataFrame, np.ndarray, dict[str, Any]]  # with its true graph as a matrix, and `infer`'s keywords


def _of_edges(X: np.ndarray, edges: np.ndarray, **keywords: Any) -> Table:
    truth = np.zeros((X.shape[1],) * 2, bool)
    truth[*edges.T] = True
    return pd.DataFrame(X).add_prefix("x"), truth, keywords


def simulated(seed: int, family: str, equations: str = "cubic", n: int = 50, **noise: Any) -> Table:
    rng = np.random.default_rng(seed)
    graph = draw_graph(family, 49, rng)
    if equations == "field":
        return _of_edges(sample_field(graph, 49, n, rng), graph)
    return _of_edges(sample_dag(graph, 49, n, rng, equations, **noise), moralize(graph))


def unrelated(seed: int, kind: str) -> Table:
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(300, 20))
    none = np.empty((0, 2), int)
    if kind == "zeros":
        return _of_edges(np.exp(X) * (rng.random(X.shape) < 0.05), none)
    if kind == "bursts":
        return _of_edges(X * np.exp(1.5 * np.repeat(rng.normal(size=(30, 20)), 10, axis=0)), none, time=True)
    X[:, :10] = np.repeat(X[::10, :10], 10, axis=0)
    table, truth, _ = _of_edges(X, none)
    return table.assign(person=np.arange(300) // 10), truth, {"subject": "person"}


def with_batches(seed: int) -> Table:
    rng = np.random.default_rng(seed)
    batch = rng.integers(4, size=160)
    X = rng.normal(size=(160, 12))
    X[:, 1::2] += X[:, ::2]
    X += np.array([rng.permutation([-3, -1, 1, 3]) for _ in range(12)]).T[batch]
    edges = np.array([*((k, k + 1) for k in range(0, 12, 2)), *((k, 12) for k in range(12))])
    return _of_edges(np.column_stack([X, batch]), edges, categorical="x12", direct=True)


TABLES: dict[str, Callable[[int], Table]] = {
    "plain": lambda seed: (*world("plain", seed)[:2], {"direct": True}),
    "threshold": lambda seed: (*small("threshold", seed), {"direct": True}),
    "dropout": lambda seed: (*draw("dropout", seed), {"direct": True}),
    "strong lines": lambda seed: (*draw("strong_linear", seed), {"direct": True}),
    "heavy tails": lambda seed: simulated(seed, "random_dag", noise="student_t", noise_df=3),
    "hubs": lambda seed: simulated(seed, "hub"),
    "lattice field": lambda seed: simulated(seed, "lattice", "field", 100),
    "tall lattice field": lambda seed: simulated(seed, "lattice", "field", 500),
    "mostly zeros": lambda seed: unrelated(seed, "zeros"),
    "bursts": lambda seed: unrelated(seed, "bursts"),
    "fixed in subjects": lambda seed: unrelated(seed, "subjects"),
    "batches": with_batches,
}


def flat_prior(flatten: Callable[[Any], Any]) -> AbstractContextManager[Any]:
    """Change one part of each prior that a chain learns."""

    def learned(*arguments: Any) -> Any:
        prior = priors.learned_prior(*arguments)
        flatten(prior)
        return prior

    return patch.object(chain, "learned_prior", learned)


def unsaturated(*arguments: Any, laid_out: Any = design.laid_out) -> Any:
    blocks, vectors = laid_out(*arguments)
    return blocks and blocks._replace(saturation=0 * blocks.saturation), vectors


def one_rate(prior: Any) -> None:
    prior.edge[:2] = prior.edge[:2].mean(axis=0)


# Each correction, with how to turn it off and the table that it is meant for.
CORRECTIONS: dict[str, tuple[Callable[[], AbstractContextManager[Any]], str]] = {
    "Rich terms": (lambda: patch.object(adapt, "choose_shortlists", lambda *_: Shortlists()), "threshold"),
    "Tempering": (lambda: patch.object(adapt, "global_inflation", lambda *_: (1.0, False)), "dropout"),
    "A searched start": (lambda: patch.object(chain, "can_search", lambda _: False), "strong lines"),
    "Mean-shift outliers": (lambda: flat_prior(lambda prior: prior.outlier.fill(1e-30)), "heavy tails"),
    "Preferential attachment": (lambda: flat_prior(lambda prior: prior.next_child.fill(1)), "hubs"),
    "The prior on the number of parents": (lambda: flat_prior(lambda prior: prior.next_parent[:-1].fill(1)), "hubs"),
    "The shares of the signs": (lambda: flat_prior(one_rate), "lattice field"),
    "Cancelling among co-parents": (
        lambda: patch.object(probabilities, "share_kept", lambda *_: (1, 1)),
        "tall lattice field",
    ),
    "Breaking ties": (lambda: patch.object(ties, "TIES_BROKEN_FROM", 1.0), "mostly zeros"),
    "Inflation from bursts": (lambda: patch.object(pilots, "inflation", lambda *_: 1.0), "bursts"),
    "Noise for columns that seldom change": (lambda: patch.object(ties, "DITHER", 0.0), "fixed in subjects"),
    "A category's entropy as its limit": (lambda: patch.object(design, "laid_out", unsaturated), "batches"),
}


def edges_found(name: str, context: AbstractContextManager[Any]) -> str:
    counts = []
    with context:
        for seed in SEEDS:
            table, truth, keywords = TABLES[name](seed)
            edges = infer(table, as_is=True, **keywords).edges
            true = sum(
                (truth | truth.T)[int(a[1:]), int(b[1:])] for a, b in zip(edges["source"], edges["target"], strict=True)
            )
            counts.append((true, len(edges) - true))
    return "{:.1f} true and {:.1f} false".format(*np.mean(counts, axis=0))


@cache
def with_all(name: str) -> str:
    return edges_found(name, nullcontext())


def main() -> None:
    warnings.simplefilter("ignore")
    say("Every correction, on plain tables", with_all("plain"))
    for correction, (without, name) in CORRECTIONS.items():
        result = f"{with_all(name)} with it; {edges_found(name, without())} without"
        say(f"{correction}, on {name}", f"{result}. On plain tables, {edges_found('plain', without())} without")
