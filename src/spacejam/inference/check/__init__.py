"""Step 4 of `infer`: test what the error rate rests on. `checks.py` lists the checks."""
