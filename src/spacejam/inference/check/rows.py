"""The checks `time` and `subject`, before the chains run and after."""

import numpy as np

from spacejam.core.advice import WarningMessage, has_wrong_rows
from spacejam.core.data.matrices import normal_scores, with_medians
from spacejam.inference.check.finding import Finding
from spacejam.inference.prepare.prepared import Prepared
from spacejam.sampler.nuisance.noise import Noise
from spacejam.screening.dependence import Diagnosis, Evidence, diagnose, evidence_without_a_graph, tested_columns


def screen_rows(table: Prepared) -> list[WarningMessage]:
    """Warn of series and subjects, if the user named neither. That saves sampling from a model that cannot fit.

    Experiments make runs of rows that are alike too, which only the model can tell from subjects.
    """
    if table.rows is not None or has_wrong_rows(table.notes) or table.constraints.is_indicator.any():
        return []
    columns = tested_columns(len(table.names))
    values = with_medians(table.values[:, columns])
    evidence = evidence_without_a_graph(values, [table.names[j] for j in columns], table.covariates)
    warning = _diagnosis(table, evidence).warning
    return [warning] if warning else []


def check_rows(table: Prepared, imputed: np.ndarray, noise: Noise) -> dict[str, Finding]:
    """Return the findings `time` and `subject`."""
    columns = tested_columns(imputed.shape[1])
    scores = noise.corrected(normal_scores(imputed[:, columns]).T[:, None])[:, 0].T
    errors = normal_scores(noise.errors[:, columns])
    warning, memory = _diagnosis(
        table, Evidence([table.names[j] for j in columns], imputed[:, columns], scores, errors)
    )
    warning = warning or next(iter(screen_rows(table)), None)  # false edges can take up a series' memory
    findings = {
        "time": Finding(True, "no sign that rows follow one another in time"),
        "subject": Finding(True, "no sign that rows come in subjects"),
    }
    if memory is not None:
        finding = f"even after allowing for time, neighbouring rows have a correlation of {memory:.2f}"
        findings["time"] = Finding(False, finding, "if the rows form several series, name those with --subject")
    elif table.time is not None:
        findings["time"] = Finding(True, "the order of the rows was allowed for, and no memory is left")
    if table.subject is not None:
        findings["subject"] = Finding(True, f"the subjects in {table.subject!r} were allowed for")
    if warning:
        findings[warning.kind] = Finding(False, warning.cause, warning.remedy, warning)
    return findings


def _diagnosis(table: Prepared, evidence: Evidence) -> Diagnosis:
    measured = {name for name, kind in zip(table.names, table.kinds, strict=True) if kind != "categorical"}
    return diagnose(evidence, table.clues, table.rows, table.numbers, measured)
