"""The rich likelihood: sharp curves, products, a changing spread and a logistic link."""
