"""The moves, a file for each, and the sweep that makes them. Each leaves the posterior unchanged."""
