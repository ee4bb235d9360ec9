"""`infer`, in four steps: prepare, sample, summarise and check. `estimate.py` hands each one's result to the next."""
