"""How jobs run: their settings, what is up to date, locks, and what a run prints."""
