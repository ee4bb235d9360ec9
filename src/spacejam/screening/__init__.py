"""Signs that a table was misread. Each gives a warning that names the cure."""
