import os

# The suite runs in parallel, and small problems gain nothing from BLAS threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")
