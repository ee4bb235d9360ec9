"""What everything shares: errors, limits, data checks, bases, estimates and the method contract."""
