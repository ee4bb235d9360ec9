"""The model: design matrices, the marginal likelihood, priors and constraints."""
