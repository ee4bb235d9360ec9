"""The one file that every Python process of a job runs as it starts."""
