"""Step 3 of `infer`: from DAGs to what a user reads. `summary.py` leads, and the other files serve it."""
