"""From the chains' draws to a probability for each pair."""

from dataclasses import dataclass, replace

import numpy as np

from spacejam.sampler.adaptation.adapt import Model
from spacejam.sampler.chain import Chain
from spacejam.sampler.inputs import Run
from spacejam.sampler.model.design import Features
from spacejam.sampler.nuisance.noise import Noise
from spacejam.sampler.schedule import QUICK
from spacejam.sampler.summary.moralisation import share_kept

FAINTEST = 1e-3  # less probable pairs are not listed, since a wide table has millions
TRACE = 1e-3  # of the draws: about half of one


@dataclass
class Posterior:
    """The pairs with any support, the most probable first."""

    pairs: np.ndarray  # (m, 2), each as j < k; k may be an earlier row's value, but is never an intervention indicator
    probability: np.ndarray  # (m,)
    forward: np.ndarray  # (m,): the share of the edges drawn between them that run from j to k
    through: np.ndarray  # (2, m): the probability of an edge that acts through a product; of one on the spread
    by_chain: np.ndarray  # (repeats, chains, m): the probability from single chains, to see whether they agree
    dags: list[np.ndarray]  # a few of the DAGs that were drawn, each as rows of (parent, child)
    noise: Noise | None = None  # None if there were too few rows to run a chain
    model: Model | None = None  # likewise
    traces: np.ndarray | None = None  # (chains, sweeps, statistics), likewise
    g: float = 0.0  # the chains' mean
    line_odds: float = 0.0  # as in `Chain`
    width: int = 0  # the variables, with a category counted as all its features
    sweeps: int = QUICK.sweeps  # of each chain

    @property
    def effective_rows(self) -> float:
        """n*, or 0 if no chain was run."""
        return self.model.effective_rows if self.model else 0.0

    @staticmethod
    def empty(chains: int) -> "Posterior":
        """Return the result with no pair."""
        return Posterior(
            np.empty((0, 2), np.int64), np.empty(0), np.empty(0), np.empty((2, 0)), np.empty((1, chains, 0)), []
        )


def summarise_chains(features: Features, chains: list[Chain], noise: Noise, model: Model, run: Run) -> Posterior:
    """Average the chains of one stage, in which each one's repeats stand together."""
    repeats = len(chains) // run.chains
    pairs, by_chain = _adjacent(features, chains) if run.direct else _adjacent_or_coparents(features, chains, noise)
    pairs, by_chain, forward, through = _between_variables(features, chains, pairs, by_chain)
    probability = by_chain.mean(axis=0).clip(0, 1)
    listed = np.argsort(-probability, kind="stable")[: np.count_nonzero(probability >= FAINTEST)]
    return Posterior(
        pairs=pairs[listed],
        probability=probability[listed],
        forward=forward[listed],
        through=np.minimum(through, probability)[:, listed],
        by_chain=by_chain[:, listed].reshape(run.chains, repeats, -1).swapaxes(0, 1),
        dags=[dag for chain in chains[::repeats] for dag in chain.dags],
        noise=noise,
        model=model,
        traces=np.array([chain.traces for chain in chains]),
        g=float(np.mean([chain.g for chain in chains])),
        line_odds=float(np.mean([chain.line_odds for chain in chains])),
        width=features.width,
        sweeps=run.schedule.sweeps,
    )


def _adjacent(features: Features, chains: list[Chain]) -> tuple[np.ndarray, np.ndarray]:
    """Return the candidate pairs, (m, 2), and each chain's probability that they are adjacent, (chains, m)."""
    lower = features.child < features.parent
    pairs = np.column_stack([features.child[lower], features.parent[lower]])
    return pairs, np.array([chain.adjacent[lower] for chain in chains])


def _adjacent_or_coparents(features: Features, chains: list[Chain], noise: Noise) -> tuple[np.ndarray, np.ndarray]:
    """Return what `_adjacent` does, but for the moral graph, less the chance that a pair's dependence cancels."""
    d = len(features.jacobian)
    candidates, adjacent = _adjacent(features, chains)
    candidate_codes = candidates @ (d, 1)
    codes = np.unique(np.concatenate([candidate_codes, *(chain.coparents.codes for chain in chains)]))
    by_chain, linear_apart, linear_joined = np.zeros((3, len(chains), len(codes)))
    by_chain[:, np.searchsorted(codes, candidate_codes)] = adjacent
    for k, chain in enumerate(chains):
        indices = np.searchsorted(codes, chain.coparents.codes)
        by_chain[k, indices] += chain.coparents.moralised
        linear_apart[k, indices] = chain.coparents.linear_apart
        linear_joined[k, indices] = chain.coparents.linear_joined

    pairs = np.column_stack(np.divmod(codes, d))
    g = float(np.mean([chain.g for chain in chains]))
    doubts = [linear_apart.mean(axis=0), linear_joined.mean(axis=0)]
    lines = features.matrix[: 2 * d]
    if noise.whitener or noise.factors.size:
        lines = noise.corrected(lines[:, None])
    kept_apart, kept_joined = share_kept(lines.reshape(2, d, -1), pairs, by_chain.mean(axis=0), doubts, chains[0].n, g)
    cancelled = linear_apart * (1 - kept_apart) + linear_joined * (1 - kept_joined)
    return pairs, by_chain - cancelled


def _between_variables(
    features: Features, chains: list[Chain], pairs: np.ndarray, by_chain: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the pairs that can be edges, each chain's probabilities for them, and their `forward` and `through`.

    A variable's own past and own experiment are no edges. An experiment that moves another variable counts towards an
    edge from its target.
    """
    constraints = features.constraints
    d = len(features.design_of)
    low, high = pairs.T
    slot_codes = features.child * d + features.parent
    drawn = np.mean([chain.drawn for chain in chains], axis=0)
    by_slot = np.mean([chain.through for chain in chains], axis=0)

    def of_edges(values: np.ndarray, parent: np.ndarray, child: np.ndarray) -> np.ndarray:
        """Return the values of those edges' slots, along the last axis; 0 for an edge that has no slot."""
        slots = np.searchsorted(slot_codes, child * d + parent).clip(max=len(drawn) - 1)
        return values[..., slots] * (slot_codes[slots] == child * d + parent)

    if not len(pairs):
        return pairs, by_chain, np.empty(0), np.empty((2, 0))
    # Each edge that can be is given a trace of the draws, to break ties.
    ways = np.array([of_edges(drawn, *way) + TRACE * constraints.allows(*way) for way in ((low, high), (high, low))])
    through = of_edges(by_slot, low, high) + of_edges(by_slot, high, low)
    kept = ways.any(axis=0) & ~constraints.is_own(high, low)
    pairs, by_chain, ways, through = pairs[kept], by_chain[:, kept], ways[:, kept], through[:, kept]
    if constraints.is_indicator.any():
        pairs[:, 1] = np.where(constraints.is_indicator[pairs[:, 1]], constraints.variable[pairs[:, 1]], pairs[:, 1])
        ways = np.where(pairs[:, 0] < pairs[:, 1], ways, ways[::-1])
        pairs, merged = np.unique(np.sort(pairs, axis=1), axis=0, return_inverse=True)
        absent = np.ones((len(pairs), len(by_chain)))
        np.multiply.at(absent, merged.ravel(), 1 - by_chain.T.clip(0, 1))
        by_chain = 1 - absent.T
        ways = np.array([np.bincount(merged.ravel(), way) for way in ways])
        through = np.array([np.bincount(merged.ravel(), own) for own in through])
    return pairs, by_chain, ways[0] / ways.sum(axis=0), through


def pooled(runs: list[Posterior]) -> Posterior:
    """Average several runs. A pair that one does not list counts as 0 there."""
    pairs, index = np.unique(np.concatenate([run.pairs for run in runs]), axis=0, return_inverse=True)
    ends = np.cumsum([len(run.pairs) for run in runs])
    probability = np.zeros(len(pairs))
    forward = np.zeros(len(pairs))
    through = np.zeros((2, len(pairs)))
    by_chains = []
    for run, indices in zip(runs, np.split(index.ravel(), ends[:-1]), strict=True):
        probability[indices] += run.probability / len(runs)
        forward[indices] += run.forward * run.probability / len(runs)
        through[:, indices] += run.through / len(runs)
        own = np.zeros((*run.by_chain.shape[:2], len(pairs)))
        own[..., indices] = run.by_chain
        by_chains.append(own)
    order = np.argsort(-probability, kind="stable")
    dags = [dag for run in runs for dag in run.dags]
    by_chain = np.concatenate(by_chains, axis=1)[..., order]
    return replace(
        runs[-1],
        pairs=pairs[order],
        probability=probability[order].clip(0, 1),
        forward=(forward / probability)[order],
        through=through[:, order],
        by_chain=by_chain,
        dags=dags,
    )
