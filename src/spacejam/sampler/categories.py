"""Categories as columns of numbers for the chains, and the chains' result as one variable for each category."""

from dataclasses import replace

import numpy as np

from spacejam.sampler.posterior import Posterior

# A cubic can give each of four values a mean of its own. One of them stands for all the levels of other columns.
LEVELS_PER_COLUMN = 3


def split_categories(values: np.ndarray, is_category: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split each category of more than four levels into several columns. Also return the variable that owns each."""
    if not is_category.any():
        return values, np.arange(len(is_category))
    columns: list[np.ndarray] = []
    owner = []
    for j, codes in enumerate(values.T):
        parts = _parts(codes) if is_category[j] else [codes]
        columns += parts
        owner += [j] * len(parts)
    return np.column_stack(columns), np.array(owner)


def _parts(codes: np.ndarray) -> list[np.ndarray]:
    """Return a column for each three levels, which holds 1 to 3 in their rows and 0 elsewhere."""
    parts = []
    for low in range(0, int(codes.max()), LEVELS_PER_COLUMN):
        is_own = (codes > low) & (codes <= low + LEVELS_PER_COLUMN)
        parts.append(np.where(is_own, codes - low, 0))
    return [part for part in parts if np.ptp(part)]  # a group of rows may lack some levels


def by_owner(found: Posterior, owner: np.ndarray) -> Posterior:
    """Return the result for whole variables: two are as likely joined as the likeliest pair of their columns."""
    pairs = owner[found.pairs]
    _, likeliest = np.unique(pairs @ (len(owner), 1), return_index=True)
    kept = np.sort(likeliest)
    kept = kept[pairs[kept, 0] != pairs[kept, 1]]
    dags = [owner[dag] for dag in found.dags]
    noise = found.noise
    if noise:  # a category is represented by its first column
        _, first = np.unique(owner, return_index=True)
        noise = replace(noise, errors=noise.errors[:, first], loadings=noise.loadings[first])
    return Posterior(pairs[kept], found.probability[kept], found.by_chain[:, kept], dags, noise)
