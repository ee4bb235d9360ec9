"""What a check finds, and the checks of the model's fit and of the rows' independence."""

from typing import Any, NamedTuple

import numpy as np

from spacejam.core.advice import WarningMessage, has_wrong_rows
from spacejam.core.data.matrices import normal_scores, with_medians
from spacejam.core.errors import listing, require_numbers
from spacejam.inference.prepare.prepared import Prepared
from spacejam.inference.sample import Sampled
from spacejam.sampler.nuisance.noise import Noise
from spacejam.screening.dependence import Diagnosis, Evidence, diagnose, evidence_without_a_graph, tested_columns

MAX_NAMED = 6


class Finding(NamedTuple):
    passed: bool
    finding: str
    remedy: str = ""  # a failed check has one, unless it could not be computed
    warning: WarningMessage | None = None  # the same as a warning, if it has a cure


class Untested(Finding):
    """The finding of a check that was not run. It counts as passed, since another note gives the reason."""


def check_fit(sampled: Sampled, _fdr: float, _: dict[str, Finding]) -> Finding:
    """Fail if the pilots or the last chains show a misfit, and name the variables in which it shows most."""
    noise = sampled.posterior.noise
    model = sampled.posterior.model
    assert noise
    assert model
    misfit = noise.misfit
    require_numbers(misfit.inflation)
    names = sampled.table.names
    signs = []
    if model.inflation > 1 or misfit.is_global:
        inflation = model.inflation if model.inflation > 1 else misfit.inflation
        signs.append(f"variables with no edge between them agree {inflation:.1f} times as much as chance allows")
    if len(misfit.entangled):
        signs.append(f"what the edges leave of {_listed(names, misfit.entangled)} is tied to many other variables")
    if len(misfit.unexplained):
        signs.append(f"the effects on {_listed(names, misfit.unexplained)} have a shape that the model lacks")
    if not signs:
        return Finding(True, "what the edges leave of each variable looks like independent noise")
    finding = f"the model does not fit: {'; '.join(signs)}"
    if model.inflation > 1:
        counted = f"the {len(sampled.imputed)} rows count as {model.effective_rows:.0f}"
        return Finding(False, finding, f"{counted}, so weak edges are missed; read the probabilities as a ranking")
    where = "" if misfit.is_global else " at those variables"
    return Finding(False, finding, f"edges{where} may stand in for what the model lacks, and so be false")


def _listed(names: list[Any], columns: np.ndarray) -> str:
    return listing((repr(names[j]) for j in columns), MAX_NAMED)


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
