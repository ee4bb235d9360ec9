"""Whether a job's receipt still holds, for the inputs and params that its rule gives it now."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import glob_wildcards

from spacejam.core.types import Options
from spacejam.study.control.job import Files
from spacejam.study.control.receipts import Receipt, read_receipt, receipt_path, settings_digest


def named_files(items: Any) -> Files:
    """Return a job's inputs or outputs as plain text, by name. One that is empty is left out, as is `stale`."""
    named = ((name, files) for name, files in items if files and name != "stale")
    return {name: str(files) if isinstance(files, str) else list(map(str, files)) for name, files in named}


def job_name(results: str, log: str) -> str:
    """Return a job's name, such as fit/small/glasso/0-9, which its log and its receipt share."""
    return log.removeprefix(f"{results}/logs/").removesuffix(".log")


def filled(item: Any, wildcards: Mapping[str, str]) -> Any:
    """Return one of a rule's inputs, outputs or params as it is for the job with those wildcards."""
    if callable(item):
        return item(SimpleNamespace(**wildcards))
    if isinstance(item, list):
        return [filled(one, wildcards) for one in item]
    return str(item).format_map(wildcards) if isinstance(item, str) else item


def inputs_and_params(rule: Any, wildcards: Mapping[str, str]) -> tuple[Files, Options]:
    """Return what Snakemake would give a job. `rule` is one of its `rules`."""
    inputs = named_files((name, filled(item, wildcards)) for name, item in rule.input.items() if name != "stale")
    return inputs, {name: filled(item, wildcards) for name, item in rule.params.items()}


def settings_now(rule: Any, wildcards: Mapping[str, str]) -> str:
    return settings_digest(*inputs_and_params(rule, wildcards))


def receipt_of(results: str, rule: Any, wildcards: Mapping[str, str]) -> Receipt | None:
    return read_receipt(receipt_path(results, job_name(results, str(rule.log[0]).format_map(wildcards))))


def changes(results: str, rules: Any, receipts: list[Receipt]) -> dict[str, str | None]:
    """Name, for each job, something that has changed since it ran or since one of the jobs behind it did."""
    makers = {output: receipt for receipt in receipts for output in receipt.outputs}
    found: dict[str, str | None] = {}

    def change(receipt: Receipt) -> str | None:
        if receipt.name not in found:
            behind = (change(makers[file]) if file in makers else file for file in receipt.inputs)
            found[receipt.name] = receipt.change(_settings_of(results, rules, receipt.name)) or next(
                filter(None, behind), None
            )
        return found[receipt.name]

    return {receipt.name: change(receipt) for receipt in receipts}


def _settings_of(results: str, rules: Any, name: str) -> str | None:
    """Return the digest of the job with that name; None if the config no longer calls for it."""
    try:
        rule = getattr(rules, name.partition("/")[0])
        found = glob_wildcards(str(rule.log[0]), [f"{results}/logs/{name}.log"])._asdict()
        return settings_now(rule, {key: values[0] for key, values in found.items()})
    except (LookupError, AttributeError, WorkflowError):
        return None
