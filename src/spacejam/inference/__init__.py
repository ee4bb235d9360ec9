"""`infer`, in four steps: prepare, sample, check and describe. `estimate.py` hands each one's result to the next."""
