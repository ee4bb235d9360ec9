"""A paragraph for a paper's methods, from what a Network recorded of its own run."""

from typing import Any

from spacejam.core.errors import counted, listing
from spacejam.core.types import Json

Network = Any  # that module imports this one
MAX_NAMED = 12


def methods_paragraph(network: Network) -> str:
    """Return the data, the model, the settings, the choice of edges and the checks, in that order."""
    return " ".join(
        [*_data(network), *_model(network), *_knowledge(network.settings), *_results(network), *_checks(network)]
    )


def _named(names: Any) -> str:
    return listing(map(str, names), MAX_NAMED)


def _data(network: Network) -> list[str]:
    run = network.run
    rows = network.settings["rows"]
    version = f"spacejam {run['version']}" if run else "spacejam, in a version that was not recorded"
    text = [f"The graph was estimated from {len(network.nodes)} variables in {rows} rows, with `infer` of {version}."]
    text += [f"{cure['cause'][0].upper()}{cure['cause'][1:]}; so {cure['action']}." for cure in network.cures]
    cured = sum(len(cure["keywords"].get("drop_rows", ())) for cure in network.cures)
    if run and (lost := run["rows_given"] - rows - cured) > 0:
        text.append(
            f"Of the {run['rows_given']} rows given, {lost}{' more' if cured else ''} were left out, since they "
            "lacked a group, a subject, a time or the earlier rows that lags need, or were joined with another."
        )
    if run and run["set_aside"]:
        text.append(f"These columns were not variables: {_named(run['set_aside'])}.")
    if missing := network.nodes["missing"].mean():
        text.append(
            f"Missing values ({missing:.1%} of the cells) were imputed several times by predictive mean matching."
        )
    return text


def _model(network: Network) -> list[str]:
    settings = network.settings
    run = network.run
    model = (
        "The model is a Bayesian network in which each variable is a sum of lines or cubics in its parents, plus noise"
    )
    if run:
        model += (
            ", with sharp curves, products of two parents and a changing spread where they pay for themselves, "
            "and a logistic regression for a variable with two values"
        )
    text = [f"{model}."]
    if settings.get("counts"):
        text.append("Counts were taken as logarithms relative to each row's geometric mean, and adjusted for depth.")
    if settings.get("adjust"):
        text.append(f"Every variable was adjusted for {_named(settings['adjust'])}.")
    if "by" in settings:
        text.append(f"Edges are those within the groups of {settings['by']}.")
    if "time" in settings:
        order = "of the rows" if settings["time"] is True else f"of {settings['time']}"
        text.append(f"The noise was modelled as an autoregressive series in the order {order}.")
    if "subject" in settings:
        text.append(f"Each value of {settings['subject']} had a random intercept.")
    if "lags" in settings:
        text.append(f"Effects could have lags of up to {counted(settings['lags'], 'row')}.")
    if "hidden" in settings:
        how = "was learned" if settings["hidden"] == "auto" else "was set"
        text.append(f"The number of hidden factors, {network.factors.shape[1]}, {how}.")
    if network.effective_rows:
        off = ", with tempering turned off" if settings.get("temper") is False else ""
        text.append(f"The effective sample size was {network.effective_rows:.0f}{off}.")
    if run.get("chains"):
        seed = "" if settings.get("seed") is None else f", with seed {settings['seed']}"
        text.append(f"Graphs were drawn by {run['chains']} Markov chains of {run['sweeps']} sweeps each{seed}.")
    return text


def _knowledge(settings: Json) -> list[str]:
    text = []
    if "intervened" in settings:
        text.append(f"The targets of experiments were taken from {settings['intervened']}.")
    if "causes" in settings:
        text.append(f"Only {_named(settings['causes'])} could act on other variables.")
    if "forbid" in settings:
        text.append(f"These arrows were ruled out: {_named(f'{a} → {b}' for a, b in settings['forbid'])}.")
    if "tiers" in settings:
        text.append(
            f"No variable could act on one of an earlier tier: {'; then '.join(map(_named, settings['tiers']))}."
        )
    return text


def _results(network: Network) -> list[str]:
    settings = network.settings
    meaning = "one acts on the other" if settings["direct"] else "they are dependent given all the others"
    text = [
        f"An edge joins two variables if {meaning}. The {len(network.edges)} most probable were chosen, "
        f"at a Bayesian false-discovery rate of {settings['fdr']:g}."
    ]
    if settings.get("intervals"):
        text.append("Their 95% intervals come from robust standard errors, and do not allow for that choice.")
    if "resamples" in settings:
        units = "subjects" if "subject" in settings else "blocks of the series" if "time" in settings else "rows"
        text.append(
            f"Stability is the share of {settings['resamples']} random halves of the {units} that chose an edge."
        )
    if network.smallest_effect is not None:
        text.append(f"Partial correlations under about {network.smallest_effect:.2g} would often have been missed.")
    return text


def _checks(network: Network) -> list[str]:
    checks = network.checks
    if checks.empty:
        return ["Its assumptions were not checked."]
    is_passed = checks["passed"].astype(bool)
    is_untested = checks.index.isin(network.run.get("untested", []))
    text = []
    if (is_passed & ~is_untested).any():
        text.append(f"These checks passed: {_named(checks.index[is_passed & ~is_untested])}.")
    if is_untested.any():
        text.append(f"These were not tested: {_named(checks.index[is_untested])}.")
    text += [f"The check {name} failed: {finding}." for name, finding in checks.loc[~is_passed, "finding"].items()]
    if not is_passed.all():
        text.append("The false-discovery rate therefore cannot be relied on.")
    return text
