"""The job that scores one scenario, and writes its tables."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spacejam.core.data.matrices import with_medians
from spacejam.core.errors import InputError
from spacejam.core.files import csv_text, write_text
from spacejam.study import store
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.schema import Included, MetricEntry
from spacejam.study.data.data_set import WHOLE, Checksum, DataSet, data_sets_in, digest
from spacejam.study.finished.included import join
from spacejam.study.finished.reading import StoredScenario
from spacejam.study.run.blinding import rescaled
from spacejam.study.score import warning_messages
from spacejam.study.score.counts import Scores, write_scores
from spacejam.study.score.directions import sortabilities
from spacejam.study.score.graphs import beside_the_truth, with_no_truth
from spacejam.study.score.metrics import METRICS
from spacejam.study.score.scoring import score
from spacejam.study.score.tables import Scored, scenario_tables
from spacejam.study.score.user_metrics import user_metric


class Truths(NamedTuple):
    """What scoring needs of a scenario's data sets, each by its number."""

    data: dict[int, DataSet]  # without their rows, unless those are to be predicted from
    sortabilities: dict[int, dict[str, float]]  # as methods saw the data
    fingerprints: dict[int, str]
    checksums: dict[int, Checksum]
    distinct: int  # the data sets that differ in more than their signs
    shape: dict[str, int]
    whole: DataSet | None = None  # all the rows of a table with no truth, which is no replicate


def write_scenario(
    data: list[str],
    scores: str,
    graphs: str,
    scenario_name: str,
    scenario: Scenario,
    competitors: dict[str, CompetitorFits],
    own_metrics: dict[str, MetricEntry],
    include: list[Included],
    folder: str | None,
    fits: Sequence[str] = (),
    **tables: str,
) -> None:
    """Score the fits to a scenario's data sets, with those that `include` and `suite` bring, and write its tables."""
    truths = _read_truths(data)
    metrics = METRICS | {name: user_metric(name, entry) for name, entry in own_metrics.items()}
    if not scenario.source.has_truth:
        metrics = {name: metric for name, metric in metrics.items() if not metric.needs_truth}
    warnings = list(warning_messages.about_data(truths.data, metrics[scenario.rank_by]))
    if not (are_distinct := truths.distinct == len(truths.data)):
        warnings.insert(0, warning_messages.identical_replicates(truths.distinct, len(truths.data)))
    files: dict[str, Iterable[store.File]] = {}
    record = StoredScenario(
        source=scenario.source,
        shuffle=scenario.shuffle,
        data=[_from_results(file, 3) for file in data],
        fingerprints=truths.fingerprints,
        checksums=truths.checksums,
        competitors={},
    )
    for name, (method, _) in scenario.competitors.items():
        files[name] = own = [file for file in fits if Path(file).parent.name == method]
        record.competitors[name] = competitors[name].model_copy(
            update={"fits": [_from_results(file, 4) for file in own]}
        )
    stored: dict[str, Scores] = {}
    others = [join(included, record) for included in include]
    for joined in others:
        record.competitors |= joined.competitors
        files |= joined.fits
        stored |= joined.scores
        warnings += joined.warnings
    if not record.competitors:
        raise InputError(f"no method is in the scenario {scenario_name}: {'; '.join(map(str, warnings))}")
    found = {
        name: stored[name]
        if name in stored
        else score(files[name], truths.data, scenario.source.truth, competitor, metrics)
        for name, competitor in record.competitors.items()
    }
    for one in found.values():
        for number, measures in one.metadata["measures"].items():
            measures |= truths.sortabilities[int(number)]
    write_scores(scores, found, record.model_dump(mode="json"))
    replay = f"spacejam replay --folder {folder}" if folder else "spacejam replay"
    if truths.whole is None:
        single = beside_the_truth(found, truths.data)
        for replicate, joined in product(single["replicates"], others):
            replicate["methods"] |= joined.graphs.get(replicate["number"], {})
    else:
        whole = {
            name: score(_rewound(files[name]), {WHOLE: truths.whole}, scenario.source.truth, competitor, {})
            for name, competitor in record.competitors.items()
        }
        single = with_no_truth(found, whole, truths.whole.variables) | {"replay": replay}
    store.write_json(graphs, {"scenario": scenario_name} | single, indent=None)
    scored = Scored(
        scenario_name,
        scenario,
        record.competitors,
        found,
        metrics,
        truths.data,
        truths.shape,
        are_distinct,
        warnings,
        replay,
    )
    for name, table in scenario_tables(scored).items():
        write_text(csv_text(table), tables[name])


def _rewound(files: Iterable[store.File]) -> Iterator[store.File]:
    for file in files:
        if hasattr(file, "seek"):
            file.seek(0)
        yield file


def _from_results(file: str, depth: int) -> str:
    """Return the name of a file that lies so deep in the folder of results, from that folder."""
    return "/".join(Path(file).parts[-depth:])


def _read_truths(files: list[str]) -> Truths:
    truths = Truths({}, {}, {}, {}, 0, {})
    digests = set()
    shapes = []
    for number, data in (numbered for file in files for numbered in data_sets_in(file)):
        truths.fingerprints[number] = data.fingerprint
        truths.checksums[number] = data.checksum
        if number == WHOLE:
            truths = truths._replace(whole=data)
            continue
        truths.sortabilities[number] = sortabilities(rescaled(with_medians(data.X), data), data.dag)
        truths.data[number] = data.without_rows() if data.has_truth else data
        digests.add(digest(np.abs(data.X)))
        shapes.append(data.X.shape)
    samples, nodes = np.mean(shapes, axis=0).round().astype(int).tolist()
    return truths._replace(distinct=len(digests), shape={"nodes": nodes, "samples": samples})
