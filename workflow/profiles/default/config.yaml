# A killed run resumes with the same command: its half-made files are redone, and it leaves no stale lock,
# because the study holds one that the operating system releases.
rerun-incomplete: true
nolock: true
keep-going: true
show-failed-logs: true
# The default scheduler starts a solver for every choice of job.
scheduler: greedy
# Each job has a process of its own already, so Snakemake need not start itself again for each.
force-use-threads: true
