"""What a run says about itself: its settings, its versions and its design."""

import platform

from spacejam.core.contract.packages import installed_version
from spacejam.core.files import write_text
from spacejam.study import store
from spacejam.study.csv_files import read_rows
from spacejam.study.jobs import Record
from spacejam.study.write import design

PACKAGES = "spacejam numpy scipy numba scikit-learn pandas networkx matplotlib snakemake".split()


def versions(extras: list[str]) -> dict[str, str]:
    return {"python": platform.python_version()} | {name: str(installed_version(name)) for name in PACKAGES + extras}


def write_record(job: Record, outputs: list[str]) -> None:
    """Write run.json, design.md and design.tex."""
    record = {"seed": job.config["seed"], "versions": job.versions, "config": job.config, "look": job.look}
    store.write_json(outputs[0], record)
    sections = design.sections(job, read_rows(job.inputs[0]))
    write_text(design.as_markdown(sections), outputs[1])
    write_text(design.as_latex(sections), outputs[2])
