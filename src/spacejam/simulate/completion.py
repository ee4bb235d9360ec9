"""Add to a DAG the edges without which it plainly cannot give a table.

A posterior's likeliest arrows may come from different DAGs. Together they can make a collider that none of those has,
whose parents a twin would then draw as independent, however alike they are in the table.
"""

import numpy as np

from spacejam.simulate.graphs import causal_order, parents_of

PLAIN_FROM = 5.0  # standard errors of a partial correlation, which chance does not reach among thousands of pairs
ROWS_PER_COLUMN = 2  # with fewer, a regression leaves too little to judge


def completed(dag: np.ndarray, scores: np.ndarray, is_category: np.ndarray) -> np.ndarray:
    """Give each number, one at a time, any earlier number that plainly predicts what its parents leave.

    `scores` holds normal scores, or a category's levels, with NaN where values are missing.
    """
    parents = parents_of(dag)
    arrows = dag.tolist()
    earlier: list[int] = []
    for j in causal_order(dag, scores.shape[1]):
        if is_category[j]:
            continue
        family = list(parents[j])
        while (k := _plainest(scores, is_category, j, family, earlier)) is not None:
            family.append(k)
            arrows.append([k, j])
        earlier.append(j)
    return np.array(sorted(arrows), np.int64).reshape(-1, 2)


def _plainest(scores: np.ndarray, is_category: np.ndarray, j: int, family: list[int], earlier: list[int]) -> int | None:
    """Return the earlier variable that has the largest partial correlation with j given `family`, if that is plain."""
    others = [k for k in earlier if k not in family]
    # Where a parent is missing, its children would stand in for it, and so be joined.
    scores = np.nan_to_num(scores[~np.isnan(scores[:, [j, *family]]).any(axis=1)])
    parts = [
        scores[:, [k]] == np.unique(scores[:, k]) if is_category[k] else scores[:, [k]] ** [1, 2, 3] for k in family
    ]
    design = np.hstack([np.ones((len(scores), 1)), *parts])
    if not others or ROWS_PER_COLUMN * design.shape[1] > len(scores):
        return None
    columns = scores[:, [j, *others]]
    left = columns - design @ np.linalg.lstsq(design, columns, rcond=1e-8)[0]
    left /= np.linalg.norm(left, axis=0) + 1e-6  # a column that the family explains wholly stays near 0
    sizes = np.abs(left[:, 0] @ left[:, 1:]) * np.sqrt(len(scores) - design.shape[1])
    return others[sizes.argmax()] if sizes.max() > PLAIN_FROM else None
