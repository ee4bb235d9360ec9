import os
import re
import sys

from spacejam.study.control.supervisor import lift_default_rate_limit
from spacejam.study.figures.catalogue import SCENARIO_PLOTS
from spacejam.study.plan import FIGURE_TABLES, SCENARIO_TABLES

# By way of the environment, so that moving the interpreter does not count as a change to every rule.
os.environ["SPACEJAM_PYTHON"] = sys.executable
os.environ["PYTHONHASHSEED"] = "0"  # the order of a set of names must not differ between runs
RESULTS, FIGURES = plan.results, plan.figures

# Every rule runs this command. The job's file names the function to call, and holds that function's settings.
PYTHON = '"%SPACEJAM_PYTHON%"' if os.name == "nt" else '"$SPACEJAM_PYTHON"'
RUN = " ".join([PYTHON, "-m spacejam.study.control.entry", RESULTS, "{params.job} {output:q} > {log:q} 2>&1"])


envvars:
    "SPACEJAM_PYTHON",
    "SPACEJAM_RUN",
    "PYTHONHASHSEED",


report: os.path.abspath(plan.report_page) if os.path.exists(plan.report_page) else "../report/study.rst"


wildcard_constraints:
    scenario=r"[\w-]+",
    method=r"[\w-]+",
    batch=r"\d+-\d+",
    figure="|".join(map(re.escape, plan.pictures)) or "none",


onerror:
    plan.supervisor.close(failed=True)


def job_name(rule, wildcards):
    keys = ("scenario", "transform", "method", "batch", "figure")
    return "/".join([rule, *(wildcards[key] for key in keys if key in wildcards.keys())])


def rerun_marker(rule):
    """The run's marker, which is new and so forces the job, unless the job's receipt holds."""

    def marker(wildcards):
        lift_default_rate_limit(workflow)
        name = job_name(rule, wildcards)
        if plan.supervisor.is_current(name):
            return ancient(plan.supervisor.marker)
        plan.supervisor.backdate_outputs(name)
        return plan.supervisor.marker

    return marker


def each_batch(pattern):
    """The files of all of a scenario's batches, and of all its methods if the pattern names one."""
    return lambda wildcards: expand(
        pattern,
        scenario=wildcards.scenario,
        method=plan.designs[wildcards.scenario].methods if "{method}" in pattern else "",
        batch=plan.batches[wildcards.scenario],
    )


def pilot_grid(pattern):
    """The grid that a fit uses, which may be another method's; none if its alphas are fixed."""
    return lambda wildcards: expand(pattern, scenario=wildcards.scenario, method=plan.pilots(wildcards.method))


def authors_graph(wildcards):
    """The graph that a method wrote for the scenario's twin; none for any other scenario."""
    return plan.authors_graph(wildcards.scenario)


def held_out_choice(pattern):
    return lambda wildcards: expand(pattern, scenario=wildcards.scenario, method=plan.tuned(wildcards.method))


def shown_in_figure(pattern):
    return lambda wildcards: expand(pattern, scenario=plan.pictures[wildcards.figure]["titles"].keys())


def job_file(rule):
    return lambda wildcards: plan.supervisor.job_file(job_name(rule, wildcards))


def method_setting(key):
    return lambda wildcards: getattr(plan.config.entry(wildcards.method), key)


def figure_category(wildcards):
    return "Scenarios" if wildcards.figure.startswith("scenarios") else "Main figures"


def scenario_figure(plot):
    stem = f"{FIGURES}/scenarios/{{scenario}}_{plot}"
    shown = report(
        f"{stem}.png", caption=f"../report/{plot}.rst", category="Scenarios", labels={"figure": f"{{scenario}}_{plot}"}
    )
    return f"{stem}.pdf", shown
