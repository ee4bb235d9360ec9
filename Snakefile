# The study that config.yaml describes. Run it with `snakemake --cores 8`.

from spacejam.study import WORKFLOW


include: WORKFLOW


rule all:
    default_target: True
    input:
        rules.study.input,
