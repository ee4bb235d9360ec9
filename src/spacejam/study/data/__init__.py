"""A scenario's data sets: simulated, made by a user's generator, or read from files."""
