// The graph: drawn by Cytoscape.js at places that were computed beforehand, and exported as SVG.

import { html, svg } from "./elements.js";

const DASHES = { rising: [], falling: [8, 4], curved: [2, 3], categorical: [12, 3, 3, 3] };
const BOW = 24; // pixels between edges that share their ends
const HALO = { "text-anchor": "middle", stroke: "white", "stroke-width": 3, "paint-order": "stroke" };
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
  { selector: "edge[?isShared]", style: { "curve-style": "bezier", "control-point-step-size": 2 * BOW } },
  { selector: "edge[?isSure]", style: { "target-arrow-shape": "triangle", "target-arrow-color": "data(colour)" } },
  {
    selector: "edge[lag > 0]",
    style: { label: "data(lag)", "font-size": 11, "text-outline-color": "white", "text-outline-width": 3 },
  },
  ...["falling", "curved", "categorical"].map((shape) => ({
    selector: `edge[shape = "${shape}"]`,
    style: { "line-style": "dashed", "line-dash-pattern": DASHES[shape] },
  })),
  { selector: ".unchosen", style: { display: "none" } },
  { selector: ".faded", style: { opacity: 0.15 } },
  { selector: ".marked", style: { "underlay-color": "#F0E442", "underlay-opacity": 0.8, "underlay-padding": 6 } },
];

function reading({ settings }) {
  return [
    "Wider is stronger; paler is less probable.",
    ...(settings.arrows ? ["An edge without a head has an unsure direction."] : []),
    ...(settings.lags ? ["A number is a lag."] : []),
  ].join(" ");
}

function stroke(data, shape) {
  return { stroke: data.colours[shape], "stroke-width": 3, "stroke-dasharray": DASHES[shape].join(" ") };
}

function shapesOf(data) {
  return Object.keys(DASHES).filter((shape) => data.edges.some((edge) => edge.shape === shape));
}

export function legend(data) {
  const sample = (shape) =>
    svg("svg", { width: 34, height: 10 }, svg("path", { d: "M0 5H30", ...stroke(data, shape) }));
  return [...shapesOf(data).flatMap((shape) => [html("span", {}, sample(shape), shape), " "]), reading(data)];
}

export function zoom(graph, factor) {
  graph.zoom({ level: graph.zoom() * factor, renderedPosition: { x: graph.width() / 2, y: graph.height() / 2 } });
}

export function makeGraph(container, data) {
  const nodes = data.nodes
    .map(({ label, degree, position }, k) => ({
      data: { id: `${k}`, label, size: 8 + 3 * Math.sqrt(degree) },
      position,
    }))
    .filter((node) => node.position);
  const drawn = data.edges.slice(0, data.drawn);
  const pairOf = ({ source, target }) => [source, target].sort().join();
  const counts = new Map();
  for (const edge of drawn) counts.set(pairOf(edge), (counts.get(pairOf(edge)) ?? 0) + 1);
  const edges = drawn.map(({ source, target, shape, effect, probability, direction, lag = 0 }, rank) => {
    const look = {
      lag,
      isSure: direction >= data.sure,
      isShared: counts.get(pairOf({ source, target })) > 1,
      colour: data.colours[shape],
      width: 1.2 + 6 * Math.abs(effect),
      opacity: Math.max(0.2, 1.6 * probability - 0.6),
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
  graph.on("zoom", nameHubs);
  nameHubs();
  container.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN) graph.panBy({ x: PAN[event.key][0], y: PAN[event.key][1] });
    else if (["+", "=", "-"].includes(event.key)) zoom(graph, event.key === "-" ? 0.8 : 1.25);
    else return;
    event.preventDefault();
  });
  return graph;
}

function edgeAsSvg(edge, data) {
  const { shape, width, opacity, colour, isSure, isShared, lag } = edge.data();
  const [from, to] = [edge.source().position(), edge.target().position()];
  const look = { ...stroke(data, shape), "stroke-width": width };
  const bend = (isShared && edge.controlPoints()?.[0]) || null;
  const parts = [
    bend
      ? svg("path", { d: `M${from.x} ${from.y}Q${bend.x} ${bend.y} ${to.x} ${to.y}`, fill: "none", ...look })
      : svg("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y, ...look }),
  ];
  const middle = edge.midpoint();
  const angle = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  if (isSure) {
    const transform = `translate(${middle.x} ${middle.y}) rotate(${angle}) scale(${4 + width})`;
    parts.push(svg("path", { d: "M2.4 0L0.6 0.8V-0.8Z", fill: colour, transform }));
  }
  if (lag) parts.push(svg("text", { x: middle.x, y: middle.y + 4, "font-size": 11, ...HALO }, `${lag}`));
  return svg("g", { opacity }, ...parts);
}

export function graphAsSvg(graph, data) {
  const { x1, y2, y1, w, h } = graph.nodes().boundingBox();
  const lines = graph
    .edges()
    .not(".unchosen")
    .map((edge) => edgeAsSvg(edge, data));
  const nodes = graph.nodes().map((node) => {
    const [{ x, y }, r] = [node.position(), node.data("size") / 2];
    const label = node.data("label").replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd"); // XML cannot hold these
    return svg(
      "g",
      {},
      svg("circle", { cx: x, cy: y, r, fill: "#333" }),
      svg("text", { x, y: y - r - 3, ...HALO }, label),
    );
  });
  const key = shapesOf(data).flatMap((shape, k) => [
    svg("path", { d: `M${x1 + 110 * k} ${y2 + 25}h30`, ...stroke(data, shape) }),
    svg("text", { x: x1 + 110 * k + 35, y: y2 + 29 }, shape),
  ]);
  const look = {
    viewBox: `${x1 - 15} ${y1 - 15} ${Math.max(w, 440, 6.5 * reading(data).length) + 30} ${h + 80}`,
    "font-family": "sans-serif",
    "font-size": 13,
  };
  return new XMLSerializer().serializeToString(
    svg("svg", look, ...lines, ...nodes, ...key, svg("text", { x: x1, y: y2 + 52 }, reading(data))),
  );
}
