"""Turn the plain Bayes factors of a family into those of the sum m(F) + m'(P). `model/rich_terms.py` explains it."""

import numpy as np

from spacejam.sampler.kernel.arithmetic import copy, log_sum, single
from spacejam.sampler.kernel.rich.gaussian import fit_gaussian, log_evidence
from spacejam.sampler.kernel.rich.logistic import fit_logistic
from spacejam.sampler.kernel.rich.term_search import select
from spacejam.sampler.kernel.scores import candidate_count, terms_to_score
from spacejam.sampler.kernel.state import (
    NONE,
    RICH_EVIDENCE,
    RICH_ODDS,
    RIDGE_PENALTY,
    Prior,
    Problem,
    State,
    Workspace,
)
from spacejam.sampler.model.likelihood import column_penalty, log_marginal
from spacejam.sampler.model.rich_terms import (
    ALWAYS,
    COLUMNS,
    CURVE,
    FIELDS,
    FIT,
    FORM,
    GAIN,
    KINDS,
    LOG_PRIOR,
    NO_RICH_TERM,
    VALUES,
    RichTerms,
    RichWorkspace,
)
from spacejam.sampler.model.terms import BASES, RESPONSES
from spacejam.solvers.jit import lean_helper, lean_inline, lean_kernel, watching

PARTS = (RichTerms, log_sum, log_marginal, select, fit_gaussian, fit_logistic)  # for the kernels that use them to watch


@lean_helper
def _fit(rich: RichTerms, j: int, bits: int, scratch: RichWorkspace) -> int:
    """Fit j on the parents with these bits, and return the index in `by_form` of the likelier form."""
    if rich.is_logistic[j]:
        fit_logistic(rich, j, bits, scratch)
        return 0
    best = VALUES
    best_evidence = -np.inf
    best_plain = -np.inf
    for form in range(RESPONSES):
        fit_gaussian(rich, j, bits, form, scratch)
        evidence = log_evidence(scratch.by_form[form], rich.n, rich.g, rich.n * rich.jacobian[j])
        if evidence > best_evidence:
            best = form
            best_evidence = evidence
        for kind in range(CURVE, KINDS):
            evidence -= scratch.by_form[form, GAIN + kind]
        best_plain = max(best_plain, evidence)
    entry = scratch.by_form[best]
    for kind in range(CURVE, KINDS):  # the other form may do as well with no rich term
        entry[GAIN + kind] = min(entry[GAIN + kind], best_evidence - best_plain)
    if best_evidence <= best_plain:
        entry[LOG_PRIOR] = NO_RICH_TERM
    return best


@lean_kernel
@watching(*PARTS)
def fit_family(rich: RichTerms, j: int, bits: int, scratch: RichWorkspace) -> int:
    """Do what `_fit` does, for Python to call, and leave the likelier form's residuals in the workspace."""
    best = _fit(rich, j, bits, scratch)
    if not rich.is_logistic[j] and best != RESPONSES - 1:
        copy(scratch.by_form[best], scratch.by_form[1], FIELDS)
        fit_gaussian(rich, j, bits, best, scratch)
        best = 1
    return best


@lean_helper
def _log_rich(
    rich: RichTerms, j: int, bits: int, n: float, g: float, for_scores: float, scratch: RichWorkspace
) -> float:
    """Return log m'(P) from the table, after filling the entry if no chain has.

    Chains on other threads may fill the same entry at the same time, but they write the same numbers.
    """
    entry = rich.table[rich.first_entry[j] + bits]
    is_filled = True
    for field in range(FIELDS):
        is_filled &= entry[field] == entry[field]
    if not is_filled:
        copy(scratch.by_form[_fit(rich, j, bits, scratch)], entry, FIELDS)
    if rich.is_logistic[j]:
        return n * entry[FIT] + entry[LOG_PRIOR]
    return log_evidence(entry, n, g, for_scores)


@lean_inline
def _log_add(a: float, b: float) -> float:
    return max(a, b) + np.log1p(np.exp(-abs(a - b)))


@lean_helper
def mix_in_rich(
    problem: Problem, prior: Prior, state: State, j: int, only: int, log_bf: np.ndarray, workspace: Workspace
) -> None:
    """Change the entries of `log_bf` that were just scored, and record in `workspace.fit` which likelihood leads."""
    rich = problem.rich
    fit = workspace.fit
    first = problem.start[j]
    width = candidate_count(problem, j)
    for_scores = prior.for_scores[j]
    penalty = column_penalty(prior.g)
    bits = np.int64(0)  # a plain 0 would have the fits compiled twice
    unlisted = 0
    for slot in state.slots[j, : state.n_parents[j]]:
        if slot - first != only and rich.bit[slot] != ALWAYS:
            bits |= rich.bit[slot]
            unlisted += rich.bit[slot] == 0
    log_rich = _log_rich(rich, j, bits, prior.n, prior.g, for_scores, workspace.rich)
    by_values = log_marginal(prior.n, prior.g, np.float64(fit[0]), np.float64(fit[2]))
    by_scores = log_marginal(prior.n, prior.g, np.float64(fit[1]), np.float64(fit[2])) + for_scores
    # Both likelihoods are divided by what the unlisted parents cost the rich one.
    log_plain = _log_add(by_values, by_scores) - fit[RIDGE_PENALTY] + unlisted * penalty
    log_plain = NO_RICH_TERM if rich.is_logistic[j] else log_plain
    log_both = _log_add(log_plain, log_rich)
    plain_share = single(log_plain - log_both)
    rich_share = single(log_rich - log_both)

    first_term, count, first_row, rows = terms_to_score(width, state.is_outlier.shape[1], only)
    with_term = workspace.weights[0]
    for c in range(count):
        bit = rich.bit[first + first_term + c]
        with_term[c] = rich_share - single(penalty) * (bit == 0)
        if bit > 0:
            with_term[c] = _log_rich(rich, j, bits | bit, prior.n, prior.g, for_scores, workspace.rich) - log_both
    for basis in range(BASES):
        entries = log_bf[basis * width + first_term :]
        for c in range(count):
            entries[c] = log_sum(entries[c] + plain_share, with_term[c])
    entries = log_bf[BASES * width + first_row :]
    for row in range(rows):
        entries[row] = log_sum(entries[row] + plain_share, rich_share)

    fit[RICH_ODDS] = log_rich - log_plain
    fit[RICH_EVIDENCE] = log_both - unlisted * penalty
    if only == NONE and log_rich > log_plain:  # g is learned from the fit that leads
        entry = rich.table[rich.first_entry[j] + bits]
        fit[0] = fit[1] = 1
        fit[2] = 0
        if not rich.is_logistic[j]:
            fit[int(entry[FORM])] = entry[FIT]
            fit[2] = entry[COLUMNS]
