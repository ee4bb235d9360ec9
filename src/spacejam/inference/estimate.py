"""`infer`: check the arguments, then prepare, sample, summarise and check."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from joblib import cpu_count
from pydantic import Field

from spacejam.core.advice import WarningMessage, naming_keywords, warn
from spacejam.core.contract.method import make_rng
from spacejam.core.contract.options import check_hidden, check_jobs, check_value
from spacejam.core.discoveries import DEFAULT_FDR
from spacejam.inference.check.checks import CHECKS, check, warning_messages
from spacejam.inference.network import Network
from spacejam.inference.prepare.curing import prepare_and_cure
from spacejam.inference.prepare.table import Roles
from spacejam.inference.resample import stability
from spacejam.inference.result import Arguments, to_network
from spacejam.inference.sample import sample
from spacejam.inference.summarise.summary import summarise
from spacejam.sampler.inputs import CHAINS, Run
from spacejam.sampler.model.exogenous import MAX_LAGS
from spacejam.screening.cures import Treatment, treat
from spacejam.screening.inputs import read_input
from spacejam.solvers.threads import one_blas_thread


def infer(
    X: Any,
    fdr: float = DEFAULT_FDR,
    direct: bool = False,
    adjust: Any = None,
    categorical: Any = None,
    counts: bool = False,
    by: Any = None,
    *,
    time: Any = None,
    subject: Any = None,
    hidden: int | Literal["auto"] = 0,
    arrows: bool = False,
    intervened: Any = None,
    lags: int = 0,
    causes: Any = None,
    forbid: Any = None,
    tiers: Any = None,
    intervals: bool = False,
    resamples: int = 0,
    order: Any = None,
    layer: str | None = None,
    temper: bool = True,
    as_is: bool = False,
    random_state: Any = 0,
    n_jobs: int | None = 1,
    progress: Callable[[], None] | None = None,
) -> Network:
    """Find which variables are linked, with a probability for every edge.

    Parameters
    ----------
    X : array or table
        A row for each observation: an array, a sparse matrix, an AnnData, a pandas, polars or pyarrow table, or what
        `read_table` returned. It may have missing values, and columns of words.
    fdr : float
        The share of the chosen edges that may be expected to be false.
    direct : bool
        Join two variables only if one acts on the other. By default two causes of one effect are joined too, as they
        are dependent given the rest.
    adjust : list of names, optional
        Batches and covariates, to remove from every variable. An AnnData's may be in `obs`.
    categorical : list of names, optional
        Columns whose numbers or many words stand for categories.
    counts : bool
        The numbers are counts or shares, whose row totals say nothing about the graph.
    by : name, optional
        A column of groups. The edges are then those within groups, and `differences` lists the ones that differ between
        them, under the same `fdr`.
    time : name or True, optional
        The rows follow one another: by this column of numbers or dates or, if True, as they stand.
    subject : name, optional
        A column whose rows with one value come from one person, animal or series.
    hidden : int or "auto"
        The number of unmeasured causes that act on many variables, or "auto" to learn it.
    arrows : bool
        Point each edge from `source` to `target`, with the probability `direction`. It implies `direct`.
    intervened : name, optional
        A column whose cells name the variables that each row's experiment acted on, joined by `;`.
    lags : int
        With `time`, let the values of up to this many earlier rows act. It implies `arrows`, and edges get a `lag`.
    causes : list of names, optional
        The only variables that may act on others.
    forbid : list of pairs of names, optional
        The (source, target) of arrows that cannot be, at any lag. Forbid both ways to rule out an edge.
    tiers : list of lists of names, optional
        No variable acts on one of an earlier tier, at any lag. A variable in no tier is free.
    intervals : bool
        Give the edges 95% intervals for their `effect`, and a `slope` with its interval: the target's change for one
        unit of the source, or that of its log odds if it has two values.
    resamples : int
        Give the edges a `stability`: the share of this many half-samples in which each is chosen. They draw whole
        subjects, or blocks of a series, where those are given.
    order : list of lists of str, optional
        The answers of each scale, from low to high. A scale applies to every column that has only its answers.
    layer : str, optional
        Which of an AnnData's matrices to use: a layer's name, or "raw". The default is X.
    temper : bool
        Where the model does not fit, count the rows for less, by the misfit that is measured. If False, every row
        counts in full. The result's `effective_rows` says how many counted.
    as_is : bool
        Take the table as it stands. By default a sure cure is applied where one is needed, as for a series, counts or
        a wild row, and a table that has two readings is refused. The checks report either way.
    random_state : int or numpy.random.Generator
        Fixes the result, whatever `n_jobs`.
    n_jobs : int
        Threads for the chains; -1 is every core.
    progress : function, optional
        It is called with no argument after each of the sampler's sweeps.

    Returns
    -------
    Network
        The edges, and `checks` of the assumptions behind their error rate. A broken one gives a warning, and so
        does each of the `cures`.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> infer(load_sachs()).graph.has_edge("Raf", "Mek")
    True
    """
    fdr = check_value("fdr", Annotated[float, Field(gt=0, lt=1)], fdr)
    lags = check_value("lags", Annotated[int, Field(ge=0, le=MAX_LAGS)], lags)
    arrows = check_value("arrows", bool, arrows) or lags > 0
    direct = check_value("direct", bool, direct) or arrows
    counts = check_value("counts", bool, counts)
    temper = check_value("temper", bool, temper)
    intervals = check_value("intervals", bool, intervals)
    resamples = check_value("resamples", Annotated[int, Field(ge=0)], resamples)
    check_jobs(check_value("n_jobs", int | None, n_jobs))
    as_is = check_value("as_is", bool, as_is)
    run = Run(direct, make_rng(random_state), _threads(n_jobs or 1), progress, tempers=temper)
    roles = Roles(
        adjust=adjust,
        categorical=categorical,
        counts=counts,
        by=by,
        time=time,
        subject=subject,
        hidden=check_hidden(hidden),
        intervened=intervened,
        lags=lags,
        causes=causes,
        forbid=forbid,
        tiers=tiers,
        order=order,
    )
    with naming_keywords():
        treatment: Treatment | None = Treatment(read_input(X, layer))
    with one_blas_thread:
        while treatment:  # the checks may find a series or subjects that the screens did not
            with naming_keywords():
                treated = prepare_and_cure(treatment, roles, run.threads, as_is)
            own_run = replace(run, direct=direct or treated.roles.lags > 0, rng=make_rng(random_state))
            sampled = sample(treated.table, own_run)
            findings = check(sampled, fdr)
            found = [finding.warning for finding in findings.values() if finding.warning]
            treatment = None if as_is else treat(treated.treatment, found)
        arguments = Arguments(
            direct=own_run.direct,
            counts=treated.roles.counts,
            seed=int(random_state) if isinstance(random_state, int | np.integer) else None,
            arrows=arrows,
            lags=treated.roles.lags,
            intervened=intervened,
            temper=temper,
            intervals=intervals,
            resamples=resamples,
            as_is=as_is,
        )
        summary = summarise(sampled, fdr, arrows)
        stable = stability(sampled, own_run, resamples, fdr) if resamples else None
        network = to_network(summary, findings, arguments, stable, treated.cures)
    by_remedy = {warning.remedy: warning for warning in warning_messages(findings) if CHECKS[warning.kind].warns}
    about_the_table = [note for note in treated.table.notes if isinstance(note, WarningMessage)]
    for message in [*treated.cures, *about_the_table, *by_remedy.values()]:  # two checks with one remedy warn once
        warn(message)
    return network


def _threads(n_jobs: int) -> int:
    """Count threads as joblib does, but also inside a worker process, where it would allow only one."""
    return min(n_jobs if n_jobs > 0 else max(1, cpu_count() + 1 + n_jobs), CHAINS)
