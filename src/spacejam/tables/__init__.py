"""Tables as people save them."""

from spacejam.tables.edges import read_edges
from spacejam.tables.graphml import write_graphml
from spacejam.tables.network_files import read_network, write_network
from spacejam.tables.reader import Table, read_table

__all__ = ["Table", "read_edges", "read_network", "read_table", "write_graphml", "write_network"]
