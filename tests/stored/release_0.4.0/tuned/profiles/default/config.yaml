# A killed run resumes with the same command: its half-made files are redone, and it leaves no stale lock,
# because the Snakefile holds one that the operating system releases.
rerun-incomplete: true
nolock: true
keep-going: true
show-failed-logs: true
# The default scheduler starts a solver for every choice of job.
scheduler: greedy
# For a --configfile in any encoding, with errors that name the line.
__use_yte__: true
__definitions__:
  - import spacejam.study.control.configfiles
