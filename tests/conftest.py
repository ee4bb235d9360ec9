import os

from hypothesis import HealthCheck, settings

# The suite runs in parallel, and small problems gain nothing from BLAS threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")

# The same examples on every run. The machine's speed decides nothing.
settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
# For a longer search with new examples: pytest --hypothesis-profile fuzz
settings.register_profile("fuzz", settings.get_profile("quick"), derandomize=False, max_examples=1000)
settings.load_profile("quick")
