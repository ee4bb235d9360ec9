"""An edge's fitted curve over its partial residuals, in normal scores."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.data.matrices import normal_scores
from spacejam.inference.prepare.prepared import Prepared
from spacejam.sampler.nuisance.whitening import Whitener
from spacejam.solvers.least_squares import least_squares

POWERS = np.arange(4)
MAX_LEVEL_TICKS = 8


class Curve(NamedTuple):
    rows: np.ndarray  # those in which both variables were seen
    x: np.ndarray
    y: np.ndarray
    fits: list[tuple[np.ndarray, np.ndarray]]  # for each group, or for all rows: points along the fitted curve


class Crosstab(NamedTuple):
    """Two categories against each other. The order of their levels means nothing, so no curve can be drawn."""

    down: list[str]  # the response's levels
    across: list[str]
    counts: np.ndarray
    excess: np.ndarray  # Pearson's residuals


@dataclass
class Curves:
    table: Prepared
    imputed: np.ndarray
    neighbours: dict[int, list[int]]
    nuisance: np.ndarray  # (n, c): the covariates, and any seasons and hidden factors
    whitener: Whitener | None

    @cached_property
    def scores(self) -> np.ndarray:
        return normal_scores(self.imputed)

    @cached_property
    def group(self) -> np.ndarray:
        return self.table.groups.codes if self.table.groups else np.zeros(len(self.imputed), int)

    def column(self, variable: int, lag: int) -> int:
        """Return the column that holds a variable's values that many rows earlier."""
        return lag * len(self.table.names) + variable

    def curve(self, j: int, k: int) -> Curve:
        """Return j's partial residuals against k, with a curve fitted to those of each group."""
        rows, x, y = self.partial_residuals(j, k)
        members = [self.group[rows] == code for code in range(self.group.max() + 1)] if len(rows) else []
        return Curve(rows, x, y, [self._fit(x[own], y[own], k) for own in members])

    def partial_residuals(self, j: int, k: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the rows that have both, k's scores, and j's less the fit of the nuisance and its other neighbours.

        With dependent rows, the fit is by generalised least squares, and the points scatter by its whitened errors.
        """
        rows = np.flatnonzero(~np.isnan(self.table.values[:, [j, k]]).any(axis=1))
        if not len(rows):
            return rows, np.empty(0), np.empty(0)
        x, y, group = self.scores[rows, k], self.scores[rows, j], self.group[rows]
        around = [other for other in self.neighbours.get(j, []) if other != k]
        cubics = (self.scores[:, around][rows, :, None] ** POWERS[1:]).reshape(len(rows), -1)
        rest = np.hstack([cubics, self.nuisance[rows]])
        members = [group == code for code in range(self.group.max() + 1)]
        design = np.hstack([rest, *(own[:, None] * x[:, None] ** POWERS for own in members)])
        whitener = self._whitener(rows)
        slopes = least_squares(whitener(design.T).T, whitener(y), 1e-8)
        if self.whitener is not None:
            errors = y - design @ slopes
            y = y - errors + whitener(errors) / whitener.scale
        fitted = rest @ slopes[: rest.shape[1]]
        return rows, x, y - fitted + fitted.mean()

    def crosstab(self, j: int, k: int) -> Crosstab | None:
        """Count the rows in each pair of levels, if both columns are categories."""
        if not self.table.is_category[[j, k]].all():
            return None
        codes = self.table.values[:, [j, k]]
        codes = codes[~np.isnan(codes).any(axis=1)].astype(int)
        (down, rows), (across, columns) = (np.unique(own, return_inverse=True) for own in codes.T)
        counts = np.zeros((len(down), len(across)), int)
        np.add.at(counts, (rows, columns), 1)
        expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(len(codes), 1)
        names = [
            [self._words(own).get(level, str(level)) for level in levels.tolist()]
            for own, levels in ((j, down), (k, across))
        ]
        return Crosstab(names[0], names[1], counts, (counts - expected) / np.sqrt(expected)) if len(codes) else None

    def _words(self, k: int) -> dict[int, str]:
        return self.table.levels.get(self.table.names[self.table.constraints.variable[k]], {})

    def _whitener(self, rows: np.ndarray) -> Any:
        """Return the whitener for those rows alone, or a function that changes nothing."""
        if self.whitener is None:
            return np.asarray
        return self.whitener if len(rows) == len(self.imputed) else self.whitener.of_rows(rows)

    def _fit(self, x: np.ndarray, y: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        """Return points along a fitted cubic or, where there are few levels, the mean at each."""
        levels, which = np.unique(x, return_inverse=True)
        if len(levels) <= MAX_LEVEL_TICKS or self.table.is_category[k]:
            return levels, np.bincount(which, y) / np.bincount(which)
        grid = np.linspace(np.quantile(x, 0.01), np.quantile(x, 0.99), 16)
        return grid, grid[:, None] ** POWERS @ least_squares(x[:, None] ** POWERS, y, 1e-8)

    def is_discrete(self, k: int) -> bool:
        return self.table.is_category[k] or len(np.unique(self.imputed[:, k])) <= MAX_LEVEL_TICKS

    def axis_note(self, k: int) -> str:
        kind = self.table.kinds[self.table.constraints.variable[k]]
        adjusted = self.table.covariates.shape[1] and kind == "numeric" and not self.is_discrete(k)
        return ", adjusted and spaced by rank" if adjusted else "" if self.is_discrete(k) else ", spaced by rank"

    def ticks(self, k: int) -> list[tuple[float, str]]:
        """Return positions among k's scores, with its values or words there."""
        values, first = np.unique(self.imputed[:, k], return_index=True)
        positions = self.scores[first, k]
        words = self._words(k)
        wanted = positions if self.is_discrete(k) else np.linspace(positions[0], positions[-1], 5)
        nearest = np.unique(np.abs(positions - wanted[:, None]).argmin(axis=1))
        return [(float(positions[i]), words.get(values[i]) or f"{float(f'{values[i]:.3g}'):g}") for i in nearest]
