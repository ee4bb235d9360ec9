"""`snakemake --lint`, without its wish for a conda environment in each rule: jobs run in Snakemake's own."""

import subprocess
import sys

done = subprocess.run([sys.executable, "-m", "snakemake", "--lint"], capture_output=True, text=True)
findings = [line for line in done.stderr.splitlines() if line.startswith("    * ")]
if done.returncode and (not findings or any("conda environment" not in line for line in findings)):
    sys.exit(done.stderr)
