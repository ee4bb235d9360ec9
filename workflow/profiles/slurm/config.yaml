# snakemake --profile profiles/slurm
# Every rule states its memory and time. Add your site's account and partition below.
executor: slurm
jobs: 100
latency-wait: 60
# default-resources:
#   slurm_account: my_account
#   slurm_partition: short
