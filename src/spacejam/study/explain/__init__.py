"""Why one fit came out as it did: its edges beside the truth, and a replay of it."""
