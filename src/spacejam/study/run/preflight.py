"""Load the users' functions before any job starts, to catch a misspelt name or option.

Only such slips stop a run. A function that fails in any other way, as for a missing import, may yet work where its jobs
run, and is counted there if it does not. The checks have a process of their own, apart from Snakemake's.
"""

import json
import subprocess
import sys
from contextlib import redirect_stdout
from typing import Any

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError, SignatureError, UnknownName
from spacejam.study.config.schema import MethodEntry, MetricEntry

ANSWER = "spacejam found: "  # starts the one line of output that is ours
TIMEOUT = 300  # seconds; a method that takes longer to load is left to its jobs


def check_names(
    entries: dict[str, MethodEntry],
    functions: dict[str, tuple[str, dict[str, Any] | None]],
    metrics: dict[str, MetricEntry],
) -> None:
    """Raise the first slip. Both are by config key. A function has its address and, if a generator, its options."""
    if not entries and not functions and not metrics:
        return
    addresses = {f"metrics.{name}": entry.use for name, entry in metrics.items()}
    request = json.dumps(
        [{key: entry.model_dump() for key, entry in entries.items()}, functions, addresses], default=str
    )
    command = [sys.executable, "-B", "-m", __name__]
    try:
        done = subprocess.run(command, input=request, capture_output=True, text=True, errors="replace", timeout=TIMEOUT)
    except subprocess.TimeoutExpired:
        return
    for line in done.stdout.splitlines():
        if line.startswith(ANSWER):
            raise InputError(json.loads(line.removeprefix(ANSWER)))


def _first_slip(entries: dict[str, Any], functions: dict[str, Any], metrics: dict[str, str]) -> str | None:
    from spacejam.study.control import tracing
    from spacejam.study.data.generators import load_generator
    from spacejam.study.run.method_check import try_rules
    from spacejam.study.run.worker import Worker
    from spacejam.study.score.user_metrics import load_metric

    tracing.start()  # which lets the workers be forks
    for key, entry in entries.items():
        with Worker(MethodEntry(**entry)) as worker:
            worker.start()
            if worker.loaded.is_slip:
                return f"config key {key}: {worker.loaded.error}"
            if (entry["select"] or entry["tune"]) and (tried := worker.run(try_rules, worker.entry)).is_slip:
                return f"config key {key}.select: {tried.error}"
    for key, address in metrics.items():
        try:
            load_metric(address)
        except (UnknownName, SignatureError) as error:
            return f"config key {key}: {error}"
        except InputError:
            continue
    for key, (address, options) in functions.items():
        try:
            load_object(address) if options is None else load_generator(address, options)
        except (UnknownName, SignatureError) as error:
            return f"config key {key}: {error}"
        except InputError:
            continue
    return None


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        slip = _first_slip(*json.load(sys.stdin))
    if slip:
        print(f"\n{ANSWER}{json.dumps(slip)}")
