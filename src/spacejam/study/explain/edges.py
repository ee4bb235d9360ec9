"""One stored fit, pair by pair."""

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError
from spacejam.study import store
from spacejam.study.data.data_set import WHOLE, DataSet
from spacejam.study.finished.reading import StoredStudy
from spacejam.study.score.chosen_graphs import Failed, Stored
from spacejam.study.score.evaluation import Evaluation, Thresholds


def edge_table(study: StoredStudy, scenario: str, method: str, replicate: int | str) -> pd.DataFrame:
    """Return each pair that is true, chosen or scored, as the scores counted it, with the highest score first."""
    number, data = _data_set(study, scenario, replicate)
    fit = _evaluation(study, scenario, method, number, data)
    chosen = fit.truth[:0] if fit.chosen is None else fit.chosen
    codes = [edges @ (fit.d, 1) for edges in (fit.truth, chosen, fit.fit.edges)]
    pairs = np.unique(np.concatenate(codes))
    scores = np.full(len(pairs), np.nan)
    scores[np.searchsorted(pairs, codes[2])] = fit.support
    names = np.array(data.variables, object)
    table = pd.DataFrame(
        {
            "source": names[pairs // fit.d],
            "target": names[pairs % fit.d],
            "true": np.isin(pairs, codes[0]),
            "chosen": np.isin(pairs, codes[1]),
            "score": scores,
        }
    )
    table = table if data.has_truth else table.drop(columns="true")
    return table.sort_values("score", ascending=False, kind="stable", ignore_index=True)


def _data_set(study: StoredStudy, scenario: str, replicate: int | str) -> tuple[int, DataSet]:
    for number, data in study.data_sets(scenario):
        if replicate in (number, data.name):
            return number, data
    last = max(study.scenario(scenario).fingerprints.keys() - {WHOLE})
    raise InputError(f"{scenario} has no replicate {replicate!r}; they run from 0 to {last}")


def _evaluation(study: StoredStudy, scenario: str, method: str, number: int, data: DataSet) -> Evaluation:
    own = study.scenario(scenario)
    truth_kind = own.source.truth
    for file in study.fits(scenario, method):
        with store.open_arrays(file) as (header, arrays):
            if str(number) not in header["replicates"]:
                continue
            d = max(other.X.shape[1] for _, other in study.data_sets(scenario)) if data.name else data.X.shape[1]
            thresholds = Thresholds.of(header.get("returns", "path"), header["alphas"], d)
            try:
                selected = Stored(header, arrays, thresholds, truth_kind).select(
                    str(number), data, own.competitors[method]
                )
            except Failed as failure:
                raise InputError(f"{method} failed on {data.title(number)} of {scenario}: {failure}") from None
            return Evaluation(selected.fit, data, truth_kind)
    raise InputError(f"{study.path} holds no fit of {method} to {data.title(number)} of {scenario}")
