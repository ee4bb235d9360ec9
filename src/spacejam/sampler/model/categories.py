"""Each category of three or more levels as one block of features."""

from typing import NamedTuple

import numpy as np

from spacejam.sampler.model.terms import Blocks

# A level's indicator has the weight count / (count + c), where c is this times the root of n. Two rare levels that
# meet in one row by chance then add at most about 9 to chi-squared, where they would add up to n.
RARE = 1 / 3
MIN_WEIGHT = 0.2  # a contrast with less says next to nothing, and costs as much time as any
MAX_BLOCK = 49  # features, for 50 levels. Of more levels, the commonest are told apart
MIN_BLOCK = 2  # with one feature, a category is a number


class Block(NamedTuple):
    """A category's contrasts between levels, the weightiest first."""

    vectors: np.ndarray  # (q, n), centred and orthonormal
    weights: np.ndarray  # (q,): lambda
    entropy: float  # of its levels

    @property
    def dimensions(self) -> float:
        """The equally weighted features that the block is worth, by Satterthwaite's rule."""
        return float(self.weights.sum() ** 2 / np.square(self.weights).sum())


def blocks_of(X: np.ndarray, is_category: np.ndarray) -> dict[int, Block]:
    """Return the block of each category that has three or more levels, by its column."""
    blocks = {j: _block(X[:, j]) for j in np.flatnonzero(is_category).tolist()}
    return {j: block for j, block in blocks.items() if len(block.weights) >= MIN_BLOCK}


def _block(codes: np.ndarray) -> Block:
    """Return the principal axes of the centred indicators, each scaled to its weight."""
    n = len(codes)
    _, level, counts = np.unique(codes, return_inverse=True, return_counts=True)
    scale = 1 / np.sqrt(counts + RARE * np.sqrt(n))
    products = (np.diag(counts) - np.outer(counts, counts) / n) * np.outer(scale, scale)
    weights, axes = np.linalg.eigh(products)
    weighty = int(np.count_nonzero(weights >= MIN_WEIGHT))
    size = min(max(weighty, MIN_BLOCK), MAX_BLOCK, len(counts) - 1)
    weights = weights[::-1][:size]
    by_level = axes[:, ::-1][:, :size] * scale[:, None] / np.sqrt(weights)
    by_level -= counts @ by_level / n
    return Block(by_level[level].T, weights, float(-counts @ np.log(counts / n) / n))


def laid_out(blocks: dict[int, Block], dither: np.ndarray, first: int, n: int) -> tuple[Blocks | None, np.ndarray]:
    """Return where the blocks are when they start at the feature `first`, and their vectors in that order.

    A block with `dither`, (d,), is followed by a copy with that much noise, which is its response.
    """
    if not blocks:
        return None, np.empty((0, n))
    size, as_parent, as_response = np.zeros((3, len(dither)), np.int64)
    dimensions = np.ones(len(dither))
    saturation = np.zeros(len(dither), np.float32)
    vectors = []
    weights = [np.ones(first)]
    rng = np.random.default_rng(0)
    for j, block in blocks.items():
        size[j] = len(block.weights)
        dimensions[j] = block.dimensions
        saturation[j] = np.expm1(-2 * block.entropy / block.dimensions) ** -2 - 1
        copies = [block.vectors]
        if dither[j]:
            noisy = block.vectors + dither[j] / np.sqrt(n) * rng.standard_normal(block.vectors.shape)
            copies.append(np.linalg.qr((noisy - noisy.mean(axis=1, keepdims=True)).T)[0].T)
        as_parent[j] = first
        first += size[j] * len(copies)
        as_response[j] = first - size[j]
        vectors += copies
        weights += [block.weights] * len(copies)
    weight = np.concatenate(weights).astype(np.float32)
    return Blocks(size, as_parent, as_response, weight, dimensions, saturation, float(n)), np.concatenate(vectors)


def parent_spans(blocks: Blocks | None) -> dict[int, slice]:
    """Return the features through which each category acts."""
    if blocks is None:
        return {}
    ends = blocks.as_parent + blocks.size
    return {j: slice(blocks.as_parent[j], ends[j]) for j in np.flatnonzero(blocks.size).tolist()}


def spans(blocks: Blocks | None) -> list[slice]:
    """Return each run of features that must be orthonormal: the blocks, and any noisy copies."""
    if blocks is None:
        return []
    runs = {
        (first, size)
        for firsts in (blocks.as_parent, blocks.as_response)
        for first, size in zip(firsts, blocks.size, strict=True)
    }
    return [slice(first, first + size) for first, size in sorted(runs) if size]
