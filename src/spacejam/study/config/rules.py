"""Which rules of selection can serve which methods and scenarios."""

from spacejam.core.contract.method import Method
from spacejam.core.errors import InputError, RuleError
from spacejam.study.config.schema import MethodEntry
from spacejam.study.config.sweeps import Design

BY_TRUTH = ("held_out", "oracle")  # they need only graphs to compare
COMPARE_SETTINGS = ("bic", "ebic", "cv", *BY_TRUTH)


def check_rules(entry: MethodEntry, method: Method, has_bic: bool | None = None) -> None:
    """Refuse a rule that cannot serve the method. Unless `has_bic` says otherwise, its own rule tells if it has one."""
    has_bic = method.select in ("bic", "ebic") if has_bic is None else has_bic
    for rule in entry.rules:
        if reason := _why_not(rule, entry, method, has_bic):
            raise RuleError(f"{'its own rule' if rule == 'own' else rule} cannot serve {method.name}: {reason}")


def _why_not(rule: str, entry: MethodEntry, method: Method, has_bic: bool) -> str | None:
    if rule == "own":
        rule = "bic" if method.is_path and has_bic and method.own_rule in (None, "bic", "ebic") else "own"
    if entry.tune and rule not in COMPARE_SETTINGS:
        return f"it cannot compare the settings under tune; select one of {', '.join(COMPARE_SETTINGS)}"
    if rule == "own":
        return None
    if rule == "fdr":
        return None if method.probabilities else "it gives no probabilities"
    if rule in BY_TRUTH:
        return (
            "it gives one graph, and has nothing under tune" if method.returns == "graph" and not entry.tune else None
        )
    if not method.is_path:
        return f"it returns {method.returns} and no path; select held_out or oracle"
    if rule in ("bic", "ebic") and not has_bic:
        return "its graphs come with no BIC; select cv, stars, held_out or oracle, or yield Estimates that have one"
    return None


def check_held_out(entry: MethodEntry, design: Design) -> None:
    """Refuse `held_out` where no further data sets can be drawn."""
    if "held_out" in entry.rules and (design.recipe.data or design.recipe.folders):
        raise InputError(
            f"held_out cannot serve the scenario {design.sweep}: it needs further data sets that are not scored, and "
            "real data have none; select another rule there"
        )
