"""Apply a selection rule to stored fits, to get one graph for each data set."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spacejam.core.discoveries import DEFAULT_FDR
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.data.data_set import DataSet
from spacejam.study.data.gaussian import LOSSES
from spacejam.study.records import FitRecord, FitsHeader, RuleChoice
from spacejam.study.score.evaluation import Evaluation, Fit, Thresholds, best_point
from spacejam.study.store import fit_key


class Failed(Exception):
    """The competitor has no result on this data set. The argument says why."""


class Selected(NamedTuple):
    fit: Fit  # with its chosen graph, if the rule gives one
    key: str  # ends the names of its arrays
    metadata: FitRecord
    losses: dict[str, float]  # of the chosen precision matrix, if there is one
    choice: RuleChoice


class Stored(NamedTuple):
    """One batch of a method's fits."""

    header: FitsHeader
    arrays: Mapping[str, np.ndarray]
    thresholds: Thresholds
    truth_kind: str | None

    def settings(self, number: str) -> list[FitRecord]:
        """Return the metadata of one data set's fit under each setting."""
        first = self.header["replicates"][number]
        return [first, *first.get("later_settings", ())]

    def select(self, number: str, data: DataSet, competitor: CompetitorFits) -> Selected:
        """Apply the competitor's rule to one data set's fits, or raise Failed."""
        settings = self.settings(number)
        worked = [index for index, metadata in enumerate(settings) if not metadata["error"]]
        if not worked:
            raise Failed(settings[0]["error"])
        rule = (
            "own" if competitor.inherits and not self._serves(competitor.rule, settings[worked[0]]) else competitor.rule
        )
        chosen: np.ndarray | None
        if rule == "oracle":
            by_setting = {index: self._evaluation(number, index, data).f1_along() for index in worked}
            setting, point, at_end = best_point(by_setting)
            choice = RuleChoice(setting=setting, point=point, at_end=at_end)
        elif rule == "held_out":
            choice = self._held_out(settings)
        else:
            choice = self._by_criterion(settings, worked, rule)
        index = choice["setting"]
        key = fit_key(number, index)
        evaluation = self._evaluation(number, index, data)
        fit = evaluation.given
        name = settings[index]["rule"] if rule == "own" else rule
        are_arrows = data.arrows is not None and fit.directed
        # Up to 0.4.0 a competitor had no level, and a path's graph was the nearest on its grid.
        if name == "fdr" and (competitor.fdr or are_arrows or fit.present is None):
            chosen = fit.by_fdr(competitor.fdr or DEFAULT_FDR, evaluation.d, are_arrows)
        elif (on_grid := choice.get("point")) is not None:
            chosen = evaluation.graph_at(on_grid)
            choice["alpha"] = float(self.thresholds.alphas[on_grid])
        else:
            chosen = self.arrays.get(f"chosen_by_{rule}_{key}")
        losses = self._losses(key, rule, choice.get("point"))
        return Selected(replace(fit, chosen=chosen), key, settings[index], losses, choice | {"rule": name})

    def _losses(self, key: str, rule: str, point: int | None) -> dict[str, float]:
        if f"losses_{key}" not in self.arrays:
            return {}
        point = point if self.header["returns"] == "path" else 0
        found = self.arrays.get(f"losses_by_{rule}_{key}") if point is None else self.arrays[f"losses_{key}"][point]
        return {} if found is None else dict(zip(LOSSES, found.tolist(), strict=True))

    def by_bic(self, selected: Selected) -> np.ndarray | None:
        """Return the graph that BIC chooses from the selected path, if it has a BIC."""
        point, fit = selected.metadata["bic"], selected.fit
        if point is None or fit.present is None:
            return self.arrays.get(f"chosen_by_bic_{selected.key}")
        return fit.edges[fit.present[point]]

    def _evaluation(self, number: str, index: int, data: DataSet) -> Evaluation:
        fit = Fit.read(self.arrays, fit_key(number, index), self.header["directed"])
        return Evaluation(fit, data, self.truth_kind, thresholds=self.thresholds)

    def _serves(self, rule: str, metadata: FitRecord) -> bool:
        """Say whether a rule that the scenario set could be applied. Of a user's method, only a fit can tell."""
        if rule in ("oracle", "held_out"):
            return self.header["returns"] != "graph" or bool(self.header["tune"])
        return rule in metadata["choices"]

    def _held_out(self, settings: list[FitRecord]) -> RuleChoice:
        record = self.header["held_out"]
        assert record is not None
        if error := record.get("error") or settings[record["setting"]]["error"]:
            raise Failed(error)
        point = int(np.abs(self.thresholds.alphas - record["alpha"]).argmin())
        return {"setting": record["setting"], "point": point, "at_end": record["at_end"]}

    def _by_criterion(self, settings: list[FitRecord], worked: list[int], rule: str) -> RuleChoice:
        """Return the choice that the fit's job made, under the setting whose criterion is least."""
        # Earlier releases stored only the index of the method's own choice.
        recorded: dict[int, dict[str, RuleChoice]] = {
            index: settings[index].get("choices", {"own": RuleChoice(point=settings[index]["chosen"])})
            for index in worked
        }
        choices = {index: own[rule] for index, own in recorded.items() if rule in own}
        made = {index: choice for index, choice in choices.items() if "error" not in choice}
        if choices and not made:
            raise Failed(next(iter(choices.values()))["error"])
        if not made and rule not in ("own", "fdr"):
            raise Failed(f"its graphs have no {rule}")
        index = min(made, key=lambda index: made[index].get("criterion") or 0, default=worked[0])
        seconds: float = sum(choice.get("cpu_seconds", 0.0) for choice in made.values())
        return made.get(index, RuleChoice()) | RuleChoice(setting=index, cpu_seconds=seconds)
