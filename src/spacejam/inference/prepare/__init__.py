"""Step 1 of `infer`: from a table as users have it to numbers. `table.py` leads, and the other files serve it."""
