"""Step 3 of `infer`: choose the edges, and test what their error rate rests on. `verdict.py` leads."""
