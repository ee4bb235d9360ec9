"""Names for the mappings whose keys are not ours to fix. Where they are, there is a record."""

from typing import Any

Options = dict[str, Any]  # keywords for a method, a generator, a reader or a library
Json = dict[str, Any]  # an object in a file, a message or a page
Columns = dict[str, Any]  # a table's columns, or one row's cells, by name
