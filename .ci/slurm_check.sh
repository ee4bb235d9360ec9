#!/usr/bin/env bash
# Run a small study on a private one-node Slurm and without it, and compare the tables.
# Needs root, `make setup`, and Debian's slurmctld, slurmd, slurm-client and munge. It listens on 127.0.0.1 only.
set -euo pipefail
PATH="$(cd "$(dirname "$0")/.." && pwd)/.venv/bin:$PATH:/usr/sbin"
for program in munged mungekey slurmctld slurmd sbatch spacejam; do
  command -v "$program" >/dev/null || { echo "error: $program is not installed" >&2; exit 1; }
done

work=$(mktemp -d)
chmod 755 "$work"  # munge insists that its socket can be reached
daemons=()
stop() {
  status=$?
  [ ${#daemons[@]} -lt 3 ] || timeout 10 scancel --me || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  if [ $status = 0 ]; then rm -rf "$work"; else echo "failed; the logs are in $work" >&2; fi
}
trap stop EXIT

export SLURM_CONF="$work/slurm.conf"
node=$(hostname -s)
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=spacejam
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=86400
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=local Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

# Snakemake's plugin clears SLURM_* inside jobs. These wrappers keep every command on the private Slurm.
mkdir "$work/bin"
for program in sbatch srun squeue scancel sinfo scontrol sacct sacctmgr; do
  printf '#!/bin/bash\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v $program)" >"$work/bin/$program"
  chmod +x "$work/bin/$program"
done
PATH="$work/bin:$PATH"

mungekey --create --keyfile "$work/munge.key"
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
sleep 1
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N "$node" >"$work/slurmd.log" 2>&1 &
daemons+=($!)
timeout 60 bash -c 'until [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]; do sleep 1; done'

spacejam init "$work/cluster"
spacejam init "$work/local"
# This Slurm keeps no accounts, so job states come from squeue.
(cd "$work/cluster" && timeout 900 snakemake --profile profiles/slurm --slurm-status-command squeue \
  --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2 >"$work/cluster.log" 2>&1)
(cd "$work/local" && snakemake --cores 2 >"$work/local.log" 2>&1)

completed=$(squeue --noheader --states COMPLETED | wc -l)
[ "$completed" -gt 0 ]
python - "$work" <<'PYTHON'
import sys

import pandas as pd

for name in ("curves.csv", "summary.csv"):
    cluster, local = (pd.read_csv(f"{sys.argv[1]}/{run}/results/{name}") for run in ("cluster", "local"))
    columns = local.columns.drop(["cpu_seconds", "peak_mb"], errors="ignore")
    pd.testing.assert_frame_equal(cluster[columns], local[columns], check_exact=True)
    print(f"{name}: {len(local)} rows are equal")
PYTHON
echo "Slurm completed $completed jobs."
