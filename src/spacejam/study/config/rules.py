"""Which rules of selection can serve which methods and scenarios."""

from spacejam.core.contract.method import Method
from spacejam.core.errors import InputError, RuleError
from spacejam.methods import BUILT_IN, NAMED, find_method
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.sources import FromBenchmark, FromTable, Source

BY_TRUTH = ("held_out", "oracle")  # they need only graphs to compare
COMPARE_SETTINGS = ("refit", "bic", "ebic", "cv", *BY_TRUTH)


def check_rules(entry: MethodEntry, method: Method, has_bic: bool | None = None) -> None:
    """Refuse a rule that cannot serve the method. Unless `has_bic` says otherwise, its own rule tells if it has one."""
    has_bic = method.select in ("bic", "ebic") if has_bic is None else has_bic
    for rule in entry.rules:
        if reason := _why_not(rule, entry, method, has_bic):
            raise RuleError(f"{'its own rule' if rule == 'own' else rule} cannot serve {method.name}: {reason}")


def may_serve(rule: str, entry: MethodEntry, source: Source) -> bool:
    """Say whether a scenario's rule may serve a method. Of a user's function, only a fit can tell for sure."""
    if (rule == "held_out" and _is_real(source)) or (rule in BY_TRUTH and not source.has_truth):
        return False
    if entry.use in NAMED:
        method = find_method(entry.use)
        return not _why_not(rule, entry, method, method.select in ("bic", "ebic"))
    return not _why_not(rule, entry, Method(may_serve, "", returns=entry.returns or "path"), has_bic=True)


def is_chosen_by_refit(entry: MethodEntry, source: Source) -> bool:
    """Say whether `refit` chooses the method's graph, if the config names no rule.

    A built-in chooses as it does for `spacejam fit`. With no truth only a graph can be scored, so each must have one.
    """
    if entry.select or not may_serve("refit", entry, source):
        return False
    if entry.use in BUILT_IN:
        return find_method(entry.use).default_rule == "refit"
    return not source.has_truth and not (entry.use in NAMED and find_method(entry.use).own_rule)


def _is_real(source: Source) -> bool:
    return isinstance(source, FromTable | FromBenchmark)


def _why_not(rule: str, entry: MethodEntry, method: Method, has_bic: bool) -> str | None:
    if rule == "own":
        rule = "bic" if method.is_path and has_bic and method.own_rule in (None, "bic", "ebic") else "own"
    if entry.tune and rule not in COMPARE_SETTINGS:
        return f"it cannot compare the settings under tune; select one of {', '.join(COMPARE_SETTINGS)}"
    if rule == "own":
        return None
    if rule == "fdr":
        return None if method.has_fdr else "it gives no probabilities or p-values"
    if rule in BY_TRUTH:
        return (
            "it gives one graph, and has nothing under tune" if method.returns == "graph" and not entry.tune else None
        )
    if not method.is_path and (rule, method.returns) != ("refit", "scores"):
        others = "refit, held_out or oracle" if method.returns == "scores" else "held_out or oracle"
        return f"it returns {method.returns} and no path; select {others}"
    if rule in ("bic", "ebic") and not has_bic:
        return (
            "its graphs come with no BIC; select refit, cv, stars, held_out or oracle, or yield Estimates that have one"
        )
    return None


def check_held_out(entry: MethodEntry, source: Source) -> None:
    """Refuse `held_out` where no further data sets can be drawn, and `oracle` where there is no truth."""
    if "oracle" in entry.rules and not source.has_truth:
        raise InputError(f"oracle cannot serve the scenario {source.name}, which has no true graph")
    if "held_out" in entry.rules and _is_real(source):
        raise InputError(
            f"held_out cannot serve the scenario {source.name}: it needs further data sets that are not scored, and "
            "real data have none; select another rule there"
        )
