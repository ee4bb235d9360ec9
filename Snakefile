# The study that config.yaml describes. Run it with `snakemake --cores 8`.

from spacejam.study import HOME
from spacejam.study.plan import load_plan

plan = load_plan(workflow)


include: HOME / "workflow/rules/common.smk"
include: HOME / "workflow/rules/simulate.smk"
include: HOME / "workflow/rules/fit.smk"
include: HOME / "workflow/rules/score.smk"
include: HOME / "workflow/rules/figures.smk"


rule all:
    default_target: True
    input:
        plan.targets,


onstart:
    plan.start()


onsuccess:
    plan.finish()
