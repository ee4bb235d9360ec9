"""A study's settings: their schema, loading, validation and sweeps."""
