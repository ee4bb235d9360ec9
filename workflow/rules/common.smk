import os
import re

from spacejam.study.config.entries import essential, with_fitted_rules
from spacejam.study.control.supervisor import Supervisor
from spacejam.study.plan import replicates_in
from spacejam.study.write.outline import names_in, outline_of, page_look

supervisor = Supervisor(workflow, rules, config)
plan = supervisor.plan

# Each rule names one function. `isolated` calls it in a process of its own, with the rule's inputs, outputs and params
# as keywords. The input `stale` reruns a job if any code, file or library that it used has changed since.
isolated = supervisor.isolated
unless_receipt_holds = supervisor.unless_receipt_holds

RESULTS, FIGURES = plan.results, plan.figures
REPORT_PAGE = f"{RESULTS}/scores/ranking.rst"
TABLES = ["curves", "summary", "replicates", "metrics", "comparisons", "tuning"]


envvars:
    "SPACEJAM_RUN",


report: os.path.abspath(REPORT_PAGE) if os.path.exists(REPORT_PAGE) else "../report/study.rst"


wildcard_constraints:
    scenario=r"[\w-]+",
    method=r"[\w-]+",
    batch=r"\d+-\d+|all",
    table=r"[\w-]+",
    figure="|".join(map(re.escape, plan.pictures)) or "none",


def scenario(wildcards):
    return plan.scenarios[wildcards.scenario]


def entry(wildcards):
    return plan.entry(wildcards.method, getattr(wildcards, "scenario", None))


def authors_graph(wildcards):
    """The graph that a method wrote for the scenario's twin; none for any other scenario."""
    author = scenario(wildcards).source.author
    return f"{RESULTS}/authors/{plan.first_twin(wildcards.scenario)}/{author}.json" if author else []


def pilot_grid(wildcards):
    """The grid that a method uses, which may be another's; none if its alphas are fixed."""
    if plan.alphas(wildcards.method) is not None:
        return []
    return f"{RESULTS}/grids/{wildcards.scenario}/{plan.grid_owner(wildcards.method)}.json"


def held_out_choice(wildcards):
    if "held_out" not in entry(wildcards).rules:
        return []
    return f"{RESULTS}/held_out/{wildcards.scenario}/{wildcards.method}.json"


def all_data(wildcards):
    return [f"{RESULTS}/data/{wildcards.scenario}/{batch}.npz" for batch in plan.batches[wildcards.scenario]]


def all_fits(wildcards):
    folders = [f"{RESULTS}/fits/{wildcards.scenario}/{method}" for method in scenario(wildcards).methods]
    return [f"{folder}/{batch}.npz" for folder in folders for batch in plan.batches[wildcards.scenario]]


def of_scenarios(name, scenarios):
    return [f"{RESULTS}/scores/{scenario}/{name}" for scenario in scenarios]


def shown_in_figure(name):
    return lambda wildcards: of_scenarios(name, plan.pictures[wildcards.figure].titles)


def sachs_graphs(transforms):
    methods = plan.config.sachs.methods
    return [f"{RESULTS}/sachs/{transform}/{method}.json" for transform in transforms for method in methods]


def sachs_in_figure(wildcards):
    """The graphs under the first transform for the paper's Figure 3, and their counts for the leaderboard."""
    kind, sachs = plan.pictures[wildcards.figure].kind, plan.config.sachs
    if kind == "signalling":
        return sachs_graphs(sachs.transform[:1])
    return [f"{RESULTS}/sachs.csv"] if sachs and kind == "leaderboard" else []


def figure_category(wildcards):
    return "Scenarios" if wildcards.figure.startswith("scenarios") else "Main figures"
