// The graph: drawn by Cytoscape.js at places that were computed beforehand.

import { html, svg } from "./elements.js";

const DASHES = { rising: [], falling: [8, 4], curved: [2, 3], categorical: [12, 3, 3, 3] };
const NAMED_HUBS = 10;
const PAN = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const STYLE = [
  {
    selector: "node",
    style: {
      label: "data(label)",
      width: "data(size)",
      height: "data(size)",
      "background-color": "#333",
      "font-size": 13,
      "min-zoomed-font-size": 6,
      "text-outline-color": "white",
      "text-outline-width": 2,
      "text-events": "yes",
      "text-margin-y": -4, // so that a click on a line just under a name opens the line
    },
  },
  {
    selector: "edge",
    style: {
      width: "data(width)",
      "line-color": "data(colour)",
      "line-opacity": "data(opacity)",
      "curve-style": "straight",
    },
  },
  {
    selector: "edge[?weights]",
    style: {
      "curve-style": "segments",
      "edge-distances": "node-position",
      "segment-weights": "data(weights)",
      "segment-distances": "data(distances)",
    },
  },
  // The head is half way along, where no name can hide it.
  {
    selector: "edge[?isSure]",
    style: { "mid-target-arrow-shape": "triangle", "mid-target-arrow-color": "data(colour)", "arrow-scale": 1.2 },
  },
  {
    selector: "edge[lag > 0]",
    style: {
      label: "data(lag)",
      "font-size": 11,
      "text-margin-y": -11,
      "text-outline-color": "white",
      "text-outline-width": 3,
    },
  },
  {
    selector: "edge[?differs]",
    style: { "underlay-color": "data(halo)", "underlay-opacity": 0.45, "underlay-padding": 6 },
  },
  ...["falling", "curved", "categorical"].map((shape) => ({
    selector: `edge[shape = "${shape}"]`,
    style: { "line-style": "dashed", "line-dash-pattern": DASHES[shape] },
  })),
  { selector: ".unchosen", style: { display: "none" } },
  { selector: ".faded", style: { opacity: 0.15 } },
  { selector: ".marked", style: { "underlay-color": "#F0E442", "underlay-opacity": 0.8, "underlay-padding": 6 } },
];

export function reading({ settings, differences }, shade) {
  return [
    `Wider is stronger; paler is less ${shade === "stability" ? "stable" : "probable"}.`,
    ...(settings.arrows ? ["An edge without a head has an unsure direction."] : []),
    ...(settings.lags ? ["A number is a lag."] : []),
    ...(differences?.length ? ["A pink band marks an edge that differs between the groups."] : []),
  ].join(" ");
}

export function stroke(data, shape) {
  return { stroke: data.colours[shape], "stroke-width": 3, "stroke-dasharray": DASHES[shape].join(" ") };
}

export function shapesOf(data) {
  return Object.keys(DASHES).filter((shape) => data.edges.some((edge) => edge.shape === shape));
}

export function legend(data, shade) {
  const sample = (shape) =>
    svg("svg", { width: 34, height: 10 }, svg("path", { d: "M0 5H30", ...stroke(data, shape) }));
  return [...shapesOf(data).flatMap((shape) => [html("span", {}, sample(shape), shape), " "]), reading(data, shade)];
}

export function zoom(graph, factor) {
  graph.zoom({ level: graph.zoom() * factor, renderedPosition: { x: graph.width() / 2, y: graph.height() / 2 } });
}

export function putBack(graph, data) {
  graph.nodes().positions((node) => ({ ...data.nodes[node.id()].position }));
}

export function shadeBy(graph, data, shade) {
  graph.batch(() => {
    for (const edge of graph.edges()) {
      const { probability, stability } = data.edges[edge.data("rank")];
      edge.data("opacity", Math.max(0.2, shade === "stability" ? stability : 1.6 * probability - 0.6));
    }
  });
}

// Cytoscape takes a bend as a share of the way between the ends, and a distance to the side.
function segments(bends, from, to) {
  if (!bends.length) return {};
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  return {
    weights: bends.map(([x, y]) => ((x - from.x) * dx + (y - from.y) * dy) / length ** 2),
    distances: bends.map(([x, y]) => ((y - from.y) * dx - (x - from.x) * dy) / length),
  };
}

export function makeGraph(container, data) {
  const nodes = data.nodes
    .map(({ label, size, position }, k) => ({
      data: { id: `${k}`, label, size },
      position: position && { ...position },
    }))
    .filter((node) => node.position);
  const edges = data.edges.slice(0, data.drawn).map((edge, rank) => {
    const { source, target, shape, effect, direction, differs, bends, lag = 0 } = edge;
    const look = {
      lag,
      differs,
      halo: data.halo,
      isSure: direction >= data.sure,
      colour: data.colours[shape],
      width: 1.2 + 6 * Math.abs(effect),
      opacity: 1,
      ...segments(bends, data.nodes[source].position, data.nodes[target].position),
    };
    return {
      data: { id: `${source},${target},${lag}`, source: `${source}`, target: `${target}`, rank, shape, ...look },
    };
  });
  const graph = cytoscape({
    container,
    elements: { nodes, edges },
    style: STYLE,
    layout: { name: "preset" },
    minZoom: 0.02,
    maxZoom: 2,
    autounselectify: true,
  });
  // Where the whole is too large for its names to be read, the hubs' names keep their size on the screen.
  const hubs = graph
    .nodes()
    .sort((a, b) => b.data("size") - a.data("size"))
    .slice(0, NAMED_HUBS);
  const nameHubs = () => hubs.style("font-size", graph.zoom() < 0.5 ? 11 / graph.zoom() : 13);
  if (nodes.length > data.routedUpTo) {
    graph.on("zoom", nameHubs);
    nameHubs();
  }
  // Cytoscape remembers where its container is, and is not told when text above it wraps and moves it.
  for (const kind of ["pointerenter", "pointerdown"]) container.addEventListener(kind, () => graph.resize(), true);
  container.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN) graph.panBy({ x: PAN[event.key][0], y: PAN[event.key][1] });
    else if (["+", "=", "-"].includes(event.key)) zoom(graph, event.key === "-" ? 0.8 : 1.25);
    else return;
    event.preventDefault();
  });
  return graph;
}
