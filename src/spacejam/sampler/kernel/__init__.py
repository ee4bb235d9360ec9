"""The compiled inner loop: a chain's state, its cached scores, and the moves."""
