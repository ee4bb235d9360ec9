"""The rule `held_out`: the setting and alpha with the best mean F1 on further data sets, which are never scored."""

from typing import Any

import numpy as np

from spacejam.study import store
from spacejam.study.config.method_entry import Grid, MethodEntry
from spacejam.study.config.sources import Source
from spacejam.study.data.batches import data_sets
from spacejam.study.data.data_set import stream
from spacejam.study.records import HeldOutChoice
from spacejam.study.run.fits import Request, fit_one
from spacejam.study.run.grids import read_grid
from spacejam.study.run.loading import method_worker
from spacejam.study.score.evaluation import Evaluation, Fit, Thresholds, best_point

DATA_SETS = 10
FIRST = -1001  # their numbers count down from here, apart from those of the pilots and the replicates


def write_choice(
    choice: str,
    source: Source,
    entry: MethodEntry,
    alphas: Grid | list[float] | None,
    shuffle: bool,
    grid: str | None = None,
    authors_graph: str | None = None,
) -> None:
    """Write the choice, or the reason why there is none. A failed fit has an F1 of 0."""
    found = read_grid(grid, alphas)
    if "error" in found:
        store.write_json(choice, {"error": found["error"]})
        return
    totals: dict[int, Any] = {}  # by setting: the summed F1 at each alpha
    record: HeldOutChoice = {"data_sets": DATA_SETS, "cpu_seconds": 0.0, "failures": 0}
    thresholds = error = None
    with method_worker(entry, source.truth, shuffle) as worker:
        worker.start()
        for number, data in data_sets(source, range(FIRST, FIRST - DATA_SETS, -1), authors_graph):
            seed = stream(source.seed, source.name, "held_out", -number)
            for index, setting in enumerate(entry.settings):
                outcome = worker.run(fit_one, data, np.array(found["alphas"]), seed, shuffle, Request(setting))
                outcome.report(f"held-out data set {FIRST - number + 1}")
                if outcome.error:
                    error = outcome.error
                    record["failures"] += 1
                    continue
                metadata, arrays = outcome.value
                traits = worker.loaded.value
                thresholds = thresholds or Thresholds.of(traits["returns"], found["alphas"], data.X.shape[1])
                fit = Fit.read({f"{name}_0": values for name, values in arrays.items()}, "0", traits["directed"])
                evaluation = Evaluation(fit, data, source.truth, thresholds=thresholds)
                totals[index] = totals.get(index, 0) + evaluation.f1_along()
                record["cpu_seconds"] += metadata["cpu_seconds"]
    if thresholds is None:
        store.write_json(choice, {"error": f"every held-out fit failed: {error}"})
        return
    setting_index, point, at_end = best_point(totals)
    record |= {"setting": setting_index, "alpha": float(thresholds.alphas[point]), "at_end": at_end}
    store.write_json(choice, record | {"f1": float(totals[setting_index][point]) / DATA_SETS})
