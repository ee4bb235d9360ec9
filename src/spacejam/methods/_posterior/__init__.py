"""The posterior over additive DAGs, which the method `posterior` and `infer` share. docs/infer.md states the model."""
