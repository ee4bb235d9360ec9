"""The languages of graph programs: GraphML, GML, DOT, dagitty, Tetrad's text, and Cytoscape's SIF."""

import io
import re
from collections import Counter
from collections.abc import Collection
from contextlib import redirect_stdout
from typing import Any

from spacejam.core.errors import InputError
from spacejam.tables.graphs.found import MARK, NamedGraph, hidden_cause

_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|//[^\n]*|/\*.*?\*/|^[ \t]*#[^\n]*', re.DOTALL | re.MULTILINE)
_DAGITTY_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|<->|[<@]?--?[>@]|[<@]--?|--|[{}]|[^\s{};,"<>@-]+')
_DOT_MARKS = {"forward": "->", "back": "<-", "none": "--"}
# Kinds of interaction that have no direction: Cytoscape's, and those of Pathway Commons.
_SIF_LINES = re.compile(r"(?i)ppi?|gl|binds?|binding|(interacts|in.complex|reacts)(.with)?|neighbor.of|co.?express\w*")


def without_comments(text: str) -> str:
    return _COMMENT.sub(lambda match: match[1] or "", text)


def from_networkx(found: Any, known: Collection[str]) -> NamedGraph:
    """Take each node by its ID, or by its name or label where those are what the data have."""
    choices = [
        {
            node: str(node if attributes.get(key) in (None, "", r"\N") else attributes[key])
            for node, attributes in found.nodes(data=True)
        }
        for key in ("name", "label", None)
    ]
    names = max(
        choices, key=lambda own: sum(name in known for name in own.values()) + any(own[k] != str(k) for k in own) / 2
    )
    if repeated := [name for name, count in Counter(names.values()).items() if count > 1]:
        raise InputError(f"has several nodes with the label {repeated[0]!r}; give each variable one node and one name")
    graph = NamedGraph(nodes=list(names.values()))
    for source, target, attributes in found.edges(data=True):
        graph.add(names[source], attributes.get("mark", "->" if found.is_directed() else "--"), names[target])
    return graph


def from_graphml(text: str, known: Collection[str]) -> NamedGraph:
    import networkx as nx

    if len(re.findall(r"<graph[\s>]", text)) > 1 + text.count('yfiles.foldertype="group"'):  # yEd's groups are read
        raise InputError("holds nested or several graphs; save one flat graph")
    return from_networkx(nx.parse_graphml(re.sub(r"^\s*<\?xml[^>]*>", "", text)), known)


def from_gml(text: str, known: Collection[str]) -> NamedGraph:
    import networkx as nx

    return from_networkx(nx.parse_gml(text, label=None), known)


def from_dot(text: str, known: Collection[str]) -> NamedGraph:
    """Read DOT by pydot. NetworkX's own conversion would lose the edges within subgraphs."""
    import networkx as nx
    import pydot

    with redirect_stdout(io.StringIO()) as said:  # it prints its errors
        parsed = pydot.graph_from_dot_data(text)
    if not parsed:
        raise InputError(f"is no valid DOT: {said.getvalue().strip().splitlines()[-1]}")
    found = nx.MultiDiGraph()

    def members(part: Any, defaults: dict[str, str]) -> list[str]:
        """Add a graph or a subgraph, and return its nodes. A default holds from its statement to the part's end."""
        if isinstance(part, str):
            return [_dot_name(part)]
        part = part if isinstance(part, pydot.Graph) else pydot.Subgraph(obj_dict=dict(part))
        nodes = []
        statements = [*part.get_nodes(), *part.get_edges(), *part.get_subgraphs()]
        for one in sorted(statements, key=lambda one: one.get_sequence()):
            attributes = {key: _unquoted(value or "") for key, value in one.get_attributes().items()}
            if isinstance(one, pydot.Graph):
                nodes += members(one, defaults)
            elif isinstance(one, pydot.Edge):
                sources, targets = members(one.get_source(), defaults), members(one.get_destination(), defaults)
                if mark := _dot_mark(defaults | attributes):
                    found.add_edges_from(((a, b) for a in sources for b in targets), mark=mark)
                nodes += sources + targets
            elif one.get_name() == "edge":
                defaults = defaults | attributes
            elif one.get_name() not in ("node", "graph") and _dot_name(one.get_name()).strip() not in ("", r"\n"):
                nodes.append(_dot_name(one.get_name()))
                if "invis" not in attributes.get("style", ""):
                    found.add_node(nodes[-1], **{"label": attributes["label"]} if "label" in attributes else {})
        return nodes

    members(parsed[0], {"dir": "forward" if parsed[0].get_type() == "digraph" else "none"})
    return from_networkx(found, known)


def _dot_mark(attributes: dict[str, str]) -> str | None:
    """Return an edge's mark as it is drawn, or None if it is there only to shape the picture."""
    if "invis" in attributes.get("style", ""):
        return None
    if attributes["dir"] == "both":  # as causal-learn and Tetrad write every edge, with the heads that it has
        left, right = (attributes.get(key, "normal") not in ("none", "odot") for key in ("arrowtail", "arrowhead"))
        return ("<" if left else "") + "--" + (">" if right else "")
    head = attributes.get("arrowtail" if attributes["dir"] == "back" else "arrowhead")
    return "--" if head == "none" else _DOT_MARKS.get(attributes["dir"], "->")


def _dot_name(word: str) -> str:
    """Return a node's name without its quotes, or any port after it."""
    quoted = re.match(r'"(?:[^"\\]|\\.)*"', word)
    return _unquoted(quoted[0]) if quoted else word.partition(":")[0]


def _unquoted(word: str) -> str:
    return word[1:-1].replace('\\"', '"') if word.startswith('"') else word


def from_dagitty(text: str, _: Collection[str]) -> NamedGraph:
    """Read statements such as `a -> {b c} <- d [pos="1,2"]`."""
    body = without_comments(text).partition("{")[2].rpartition("}")[0]
    if latent := re.search(r'("[^"]*"|[^\s{};"]+)\s*\[(?:"[^"]*"|[^\]"])*?\b(latent|unobserved)\b', body):
        raise hidden_cause(f"the latent variable {_unquoted(latent[1])!r}")
    body = re.sub(
        r'("(?:[^"\\]|\\.)*")|\[(?:"[^"]*"|[^\]"])*\]|\b\w+\s*=\s*(?:"[^"]*"|\S+)', lambda found: found[1] or " ", body
    )
    graph = NamedGraph()
    open_groups: list[
        tuple[list[str], list[str], str]
    ] = []  # the nodes so far, the last ones, and the mark after those
    nodes: list[str] = []
    last: list[str] = []
    mark = ""
    for word in _DAGITTY_WORD.findall(body):
        if word == "{":
            open_groups.append((nodes, last, mark))
            nodes, last, mark = [], [], ""
        elif MARK.fullmatch(word.replace("@", "o")):
            mark = word
        else:
            these = nodes if word == "}" else [_unquoted(word)]
            if word == "}":
                nodes, last, mark = open_groups.pop()
            for left, right in ((left, right) for left in last for right in these if mark):
                _add_causal(graph, left, mark, right)
            nodes, last, mark = nodes + these, these, ""
    graph.nodes = nodes
    return graph


def _add_causal(graph: NamedGraph, left: str, mark: str, right: str) -> None:
    """Add an edge in a language of causal graphs, in which two heads make no line."""
    if mark == "<->":
        raise hidden_cause(f"the bidirected edge {left} <-> {right}")
    graph.add(left, mark, right)


def from_tetrad(text: str, _: Collection[str]) -> NamedGraph:
    """Read the lists under "Graph Nodes:" and "Graph Edges:". Later sections and an edge's notes are passed over."""
    nodes = re.search(r"Graph Nodes:\s*\n(.*)", text)
    graph = NamedGraph(nodes=[name.strip() for name in re.split("[;,]", nodes[1]) if name.strip()] if nodes else [])
    if latent := [name for name in graph.nodes if name.startswith("(") and name.endswith(")")]:
        raise hidden_cause(f"the latent variable {latent[0][1:-1]!r}")
    for line in text.partition("Graph Edges:")[2].splitlines():
        if edge := re.match(rf"\s*\d+\.\s+(\S.*?)\s+({MARK.pattern})\s+(\S.*)", line):
            words = edge[3].split()
            starts = [" ".join(words[:count]) for count in range(len(words), 0, -1)]
            _add_causal(graph, edge[1], edge[2], next((name for name in starts if name in graph.nodes), words[0]))
        elif line.strip():
            break
    return graph


def from_sif(text: str, _: Collection[str]) -> NamedGraph:
    """Read lines of a source, a kind of interaction and any number of targets. A tab, if there is any, parts them."""
    graph = NamedGraph()
    for line in filter(str.strip, text.splitlines()):
        source, *rest = (word.strip() for word in line.strip().split("\t" if "\t" in text else None))
        if len(rest) == 1:
            raise InputError(f"is SIF, but the line {line!r} has no kind of interaction between its names")
        graph.nodes.append(source)
        for target in filter(None, rest[1:]):
            usual = "--" if _SIF_LINES.fullmatch(rest[0]) else "->"
            graph.add(source, rest[0] if MARK.fullmatch(rest[0]) else usual, target)
    return graph


def from_drawn_lines(text: str, _: Collection[str]) -> NamedGraph:
    """Read lines such as `a->b` or `tumour size <-- age`."""
    graph = NamedGraph()
    for number, line in enumerate(without_comments(text).splitlines(), 1):
        parts = [_unquoted(part.strip(" \t;")) for part in re.split(r"(<-+>?|-+>|--+|[→←↔])", line)]
        if line.strip() and not all(parts):
            raise InputError(f"line {number} does not name two different variables")
        graph.nodes += filter(None, parts[::2])
        for left, mark, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            graph.add(left, mark, right)
    return graph
