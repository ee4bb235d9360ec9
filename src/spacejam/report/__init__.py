"""A Network as one HTML file that works offline."""

from spacejam.report.page import write_report

__all__ = ["write_report"]
