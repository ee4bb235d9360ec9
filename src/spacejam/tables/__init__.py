"""Tables as people save them."""

from spacejam.tables.graphs.read import read_edges
from spacejam.tables.read import Table, read_table
from spacejam.tables.write.graphml import write_graphml
from spacejam.tables.write.network_files import read_network, write_network

__all__ = ["Table", "read_edges", "read_network", "read_table", "write_graphml", "write_network"]
