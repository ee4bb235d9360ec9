"""Add the earlier rows' values and the intervention indicators to a prepared table, as exogenous columns."""

from dataclasses import replace

import numpy as np

from spacejam.core.errors import InputError, listing
from spacejam.inference.prepare.constraints import rows_with_past, varying
from spacejam.inference.prepare.prepared import Prepared
from spacejam.sampler.model.design import with_columns
from spacejam.sampler.model.exogenous import with_indicators, with_past


def with_lags(table: Prepared, lags: int) -> tuple[Prepared, np.ndarray]:
    """Return the table of the rows that have a past, with a copy of each variable at each lag; and those rows."""
    assert table.rows is not None
    kept, earlier = rows_with_past(table.rows, lags, table.notes)
    d = len(table.names)
    values, known = with_past(table.values, table.constraints, kept, earlier)
    if not (varies := varying(values)).all():
        names = listing(repr(table.names[j]) for j in np.unique(np.flatnonzero(~varies) % d))
        raise InputError(f"with lags, {names} would never change, except where a series starts or ends; drop it")
    unadjusted = table.unadjusted
    lagged = replace(
        table,
        values=values,
        covariates=with_columns(np.empty((len(kept), 0)), table.covariates[kept]),
        groups=table.groups and table.groups.of_rows(kept),
        rows=table.rows.subset(kept),
        clues=table.clues.of_rows(kept),
        constraints=known,
        numbers=table.numbers[kept],
        unadjusted=None if unadjusted is None else with_past(unadjusted, table.constraints, kept, earlier)[0],
    )
    return lagged, kept


def with_experiments(table: Prepared, is_target: np.ndarray) -> Prepared:
    """Return the table with an indicator for each variable that was the target of an experiment."""
    values, constraints = with_indicators(table.values, table.constraints, is_target)
    return replace(table, values=values, constraints=constraints)
