"""Delimited text and workbooks: from bytes to cells, a header, and numbers. `select.py` leads."""
