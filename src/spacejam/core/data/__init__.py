"""Data as numbers: matrices, frames, basis expansions, and signs that a table is not what it seems."""
