import os

from hypothesis import HealthCheck, settings

# The suite runs in parallel, and small problems gain nothing from BLAS threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")

# The same examples on every run. The machine's speed decides nothing.
settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
