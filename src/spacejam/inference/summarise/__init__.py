"""Step 4 of `infer`: from DAGs to what a user reads. `result.py` leads, and the other files serve it."""
