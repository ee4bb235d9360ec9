"""Any of our graphs as GraphML, which holds neither lists nor control characters."""

import re
from pathlib import Path
from typing import Any

from spacejam.core.errors import InputError
from spacejam.core.files import whole

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_graphml(graph: Any, path: str | Path) -> None:
    r"""Write a graph as GraphML, which Cytoscape opens.

    Parameters
    ----------
    graph : networkx.Graph
        An attribute that is a list, such as `lags`, becomes `1,2`, and a control character becomes `\x07`.
    path : str or Path
        The file.
    """
    import networkx as nx

    names = {node: _plain(str(node)) for node in graph}
    if len(set(names.values())) < len(names):
        raise InputError("two variables would have the same name in GraphML; rename one")
    copy = nx.relabel_nodes(graph, names)
    nx.set_node_attributes(copy, {name: name for name in copy}, "name")  # Cytoscape's label
    for *_, attributes in [(copy.graph,), *copy.nodes(data=True), *copy.edges(data=True)]:
        attributes.update({key: _plain(value) for key, value in attributes.items()})
    if copy.is_multigraph():  # the keys become the edges' ids, which must be distinct
        keyed = [(source, target, f"e{k}", own) for k, (source, target, own) in enumerate(copy.edges(data=True))]
        copy.clear_edges()
        copy.add_edges_from(keyed)
    with whole(path) as scratch:
        nx.write_graphml(copy, scratch)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], value) if isinstance(value, str) else value
