"""What a run says about itself: its settings and versions."""

import platform

from spacejam.core.contract.packages import installed_version
from spacejam.study import store
from spacejam.study.jobs import Record

PACKAGES = "spacejam numpy scipy numba scikit-learn pandas networkx matplotlib snakemake".split()


def versions(extras: list[str]) -> dict[str, str]:
    return {"python": platform.python_version()} | {name: str(installed_version(name)) for name in PACKAGES + extras}


def write_record(job: Record, outputs: list[str]) -> None:
    store.write_json(outputs[0], {"seed": job.config["seed"], "versions": job.versions, "config": job.config})
