import os
import sys

from spacejam.study.plan import job

# By way of the environment, so that moving the interpreter does not count as a change to every rule.
os.environ["SPACEJAM_PYTHON"] = sys.executable
RESULTS, FIGURES = plan.results, plan.figures
ENVIRONMENT = str(HOME / "environment.yml")

# Every rule runs this command. Its `spec` names the function to call, and holds that function's settings.
RUN = '"$SPACEJAM_PYTHON" -m spacejam.study.control.entry {params.spec:q} {output:q} -- {input:q} > {log:q} 2>&1'


envvars:
    "SPACEJAM_PYTHON",


report: "../report/study.rst"


wildcard_constraints:
    scenario=r"[\w-]+",
    method=r"[\w-]+",
    batch=r"\d+-\d+",
    figure=r"[\w/-]+",


def method_setting(key):
    return lambda wildcards: getattr(plan.config.entry(wildcards.method), key)


def figure_category(wildcards):
    return "Scenarios" if wildcards.figure.startswith("scenarios") else "Main figures"
