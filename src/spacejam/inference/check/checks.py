"""The assumptions behind the error rate. Each is one entry of CHECKS, from which its row, note and warning follow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spacejam.core.advice import WarningMessage, has_wrong_rows, to_pass
from spacejam.core.errors import NotComputable
from spacejam.inference.check.findings import Finding, Untested, check_fit, check_rows
from spacejam.inference.sample import Sampled
from spacejam.sampler.diagnostics import agreement, effective_draws, split_r_hat
from spacejam.sampler.nuisance.factors import fall_into_kinds
from spacejam.screening.values import share_a_multiplier

Findings = dict[str, Finding]  # by check


class Check(NamedTuple):
    """One assumption. Its test may give the findings of later checks too, where one comparison settles several."""

    test: Callable[[Sampled, float, Findings], Finding | Findings]  # it gets the error rate, and the findings so far
    broken: str  # what it means when it fails, to follow "as"
    warns: bool = True  # a failure is also a Python warning, since the user can mend it
    needs_chains: bool = True


def check(sampled: Sampled, fdr: float) -> Findings:
    """Run every check, in order."""
    findings: Findings = {}
    for name, one in CHECKS.items():
        if one.needs_chains and sampled.posterior.noise is None:
            findings[name] = Untested(True, "not tested: too few rows")
        elif name not in findings:
            try:
                found = one.test(sampled, fdr, findings)
            except (NotComputable, np.linalg.LinAlgError):
                found = Finding(False, f"the check {name} cannot be computed on this table, so it has not passed")
            findings |= {name: found} if isinstance(found, Finding) else found
    return findings


def warning_messages(findings: Findings) -> list[WarningMessage]:
    """Return a warning for each failed check of the sampler's result. Those about the table were given on reading."""
    failed = {name: finding for name, finding in findings.items() if not finding.passed and CHECKS[name].needs_chains}
    return [WarningMessage(name, finding.finding, finding.remedy) for name, finding in failed.items()]


def _check_table(sampled: Sampled, _fdr: float, _: Findings) -> Finding:
    """Fail with the likeliest of the warnings about how the table was read."""
    for note in sampled.table.notes:
        if isinstance(note, WarningMessage):
            return Finding(False, note.cause, note.remedy or "correct the files")
    return Finding(True, "no sign that the table was misread")


def _check_rows(sampled: Sampled, _fdr: float, _: Findings) -> Findings:
    if has_wrong_rows(sampled.table.notes):
        return dict.fromkeys(("time", "subject"), Untested(True, "not tested until the table is read rightly"))
    assert sampled.posterior.noise
    return check_rows(sampled.table, sampled.variables, sampled.posterior.noise)


def _check_hidden(sampled: Sampled, _fdr: float, earlier: Findings) -> Finding:
    noise = sampled.posterior.noise
    model = sampled.posterior.model
    assert noise
    assert model
    count = noise.factors.shape[1]
    # All else that fails looks like hidden causes, and one cause should give one warning.
    if not all(finding.passed for finding in earlier.values()):
        return Untested(True, "not tested until the checks above pass")
    if model.misses_factors:
        causes = f"more than {count} unmeasured causes" if count else "unmeasured causes"
        is_number = np.array(sampled.table.kinds) == "numeric"
        finding = (
            f"{causes} seem to act on many variables at once. The edges that they make are true dependences given "
            "the other columns, but no direct links"
        )
        remedy = f"to leave those edges out, adjust for the causes if you know them, or {to_pass(hidden='auto')}"
        if share_a_multiplier(sampled.variables[:, is_number]):
            remedy += f". If the cause is unequal dilution, {to_pass(counts=True)}"
        return Finding(False, finding, remedy)
    if count and fall_into_kinds(noise.factors):
        finding = "the rows fall into distinct kinds, within which a curve may differ; factors allow only for shifts"
        return Finding(False, finding, f"cluster the rows, and {to_pass(adjust='COLUMN')}")
    if count:
        return Finding(True, f"{count} hidden cause{'s were' if count > 1 else ' was'} allowed for")
    return Finding(True, "no hidden cause of many variables explains the table clearly better than edges do")


def _check_chains(sampled: Sampled, fdr: float, _: Findings) -> Finding:
    posterior = sampled.posterior
    chains = agreement(posterior, fdr)
    assert posterior.traces is not None
    ran = (
        f"Each ran for {posterior.sweeps} sweeps; split R-hat is {split_r_hat(posterior.traces):.2f}, "
        f"with {effective_draws(posterior.traces):.0f} effective draws"
    )
    if chains.holds:
        return Finding(True, f"the chains agree: they dispute {chains.disputed} of the pairs. {ran}")
    finding = (
        f"the chains disagree on {chains.disputed} pairs, which one finds near certain and another unlikely; "
        f"{int(chains.tolerated)} would pass. {ran}"
    )
    return Finding(False, finding, "their probabilities are the chains' mean, and another seed may change them")


CHECKS = {
    "table": Check(_check_table, "the table seems to be misread", needs_chains=False),
    "time": Check(_check_rows, "the rows form a series"),
    "subject": Check(_check_rows, "the rows come in subjects"),
    "hidden": Check(_check_hidden, "hidden causes act on many variables"),
    "chains": Check(_check_chains, "the chains disagree", warns=False),
    "fit": Check(check_fit, "the model does not fit", warns=False),
}
