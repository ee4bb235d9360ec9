// Single graphs, in a layout that all the graphs of one data set share.

import { counted } from "../elements.js";
import { figureWidth, makeFigure, shortened } from "./figure.js";
import { data, labelOf } from "./view.js";

const NAMED_UP_TO = 60; // variables
const KINDS = {
  true: { label: "True", color: "#333333", dashes: "none" },
  right: { label: "Right", color: "#333333", dashes: "none" },
  missed: { label: "Missed", color: "#0072B2", dashes: "2 3" },
  extra: { label: "Extra", color: "#D55E00", dashes: "7 4" },
  reversed: { label: "Points the wrong way", color: "#009E73", dashes: "8 3 2 3" },
};

function pairsIn(flat) {
  return d3.range(0, flat.length, 2).map((k) => [flat[k], flat[k + 1]]);
}

// D3 starts from fixed places, so the same edges give the same layout.
function placed(variables, edges) {
  const nodes = variables.map((name) => ({ name }));
  const links = edges.map(([source, target]) => ({ source, target }));
  d3.forceSimulation(nodes)
    .force("link", d3.forceLink(links).distance(45))
    .force("apart", d3.forceManyBody().strength(-130))
    .force("room", d3.forceCollide(variables.length > NAMED_UP_TO ? 0 : 24))
    .force("x", d3.forceX().strength(0.09))
    .force("y", d3.forceY().strength(0.11))
    .stop()
    .tick(variables.length > 300 ? 100 : 300);
  return nodes;
}

// Each of the `layers` has `edges`, a `color` and `dashes`. An edge is its two ends, and may have a strength.
function drawing(nodes, layers, directed) {
  // Two opposite arrows of one kind are a line. Those of two kinds keep their heads, and bend apart.
  const hasHead = ([j, k], edges) => directed && !edges.some(([source, target]) => source === k && target === j);
  const ends = {
    x1: ([j]) => nodes[j].x,
    y1: ([j]) => nodes[j].y,
    x2: ([, k]) => nodes[k].x,
    y2: ([, k]) => nodes[k].y,
  };
  const isNamed = nodes.length <= NAMED_UP_TO;
  const lines = layers.flatMap(({ edges, color, dashes }) =>
    [true, false].map((head) =>
      Plot.arrow(
        edges.filter((edge) => hasHead(edge, edges) === head),
        {
          ...ends,
          stroke: color,
          strokeDasharray: dashes,
          strokeWidth: isNamed ? 1.8 : 1.2,
          strokeOpacity: ([, , strength = 1]) => 0.15 + 0.85 * strength,
          headLength: head ? 8 : 0,
          inset: 4,
          bend: 8, // so that no line hides behind a third variable in a row
          sweep: head ? 1 : "+x",
        },
      ),
    ),
  );
  const place = { x: "x", y: "y" };
  const names = Plot.text(nodes, {
    ...place,
    text: ({ name }) => shortened(name, 16),
    dy: -11,
    fill: "#1a1a1a",
    stroke: "white",
  });
  return Plot.plot({
    width: figureWidth(),
    height: Math.min(figureWidth(), 260 + 6 * nodes.length),
    style: { fontSize: "11px", fontFamily: "sans-serif" },
    axis: null,
    margin: 20,
    marginLeft: isNamed ? 46 : 10,
    marginRight: isNamed ? 46 : 10,
    opacity: { type: "identity" },
    marks: [
      ...lines,
      Plot.dot(nodes, { ...place, r: isNamed ? 3.5 : 2, fill: "#333", title: "name" }),
      ...(isNamed ? [names] : []),
    ],
  });
}

export function besideTheTruth(replicate, method, hasRule) {
  const found = replicate.methods[method];
  const nodes = placed(replicate.variables, pairsIn(found.true));
  const layer = (kind) => ({ ...KINDS[kind], edges: pairsIn(found[kind]) });
  const layers = ["missed", "extra", "reversed", "right"].map(layer).filter(({ edges }) => edges.length);
  const lines = found.directed ? " A line with no head counts as two arrows." : "";
  const cut = hasRule ? "Its chosen graph." : "It chooses no graph, so it is cut at about as many edges as are true.";
  const key = layers.map(({ label, edges, color, dashes }) => ({ label: `${label} (${edges.length})`, color, dashes }));
  const size = `${counted(found.true.length / 2, found.directed ? "arrow" : "edge")} among ${nodes.length} variables.`;
  return [
    makeFigure("truth", "The true graph", drawing(nodes, [layer("true")], found.directed), [], size + lines),
    makeFigure("found", labelOf(method), drawing(nodes, layers, found.directed), key, cut),
  ];
}

export function ofRealData(graphs, methods) {
  const edgesOf = (method) =>
    graphs.edges[method].filter((edge) => edge[2]).map(([j, k, , stability]) => [j, k, stability]);
  const everyones = new Map(
    Object.keys(graphs.edges).flatMap((method) => edgesOf(method).map((edge) => [`${edge.slice(0, 2)}`, edge])),
  );
  const nodes = placed(graphs.variables, [...everyones.values()]);
  return methods.map((method) => {
    const layer = { edges: edgesOf(method), color: data.methods[method].color, dashes: "none" };
    const caption = `${counted(layer.edges.length, "edge")}, from all rows. A paler one is chosen in fewer of the subsamples.`;
    return makeFigure(`graph-${method}`, labelOf(method), drawing(nodes, [layer], false), [], caption);
  });
}
