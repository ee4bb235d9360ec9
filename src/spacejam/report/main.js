// Ties the slider, the search, the graph and the tables together.

import { curvePicture } from "./curve.js";
import { button, byId, counted, download, html } from "./elements.js";
import { graphAsSvg, legend, makeGraph, zoom } from "./graph.js";
import { makeTable } from "./table.js";

const data = JSON.parse(byId("data").textContent);
const { settings } = data;
const graph = makeGraph(byId("graph"), data);
const named = (row) => ({
  ...row,
  ends: [row.source, row.target],
  source: data.nodes[row.source].variable,
  target: data.nodes[row.target].variable,
});
const edges = data.edges.map(named);
const differences = (data.differences ?? []).map(named);
let chosen = [];

// The longest list, most probable first, that expects at most that share to be false.
function choose(fdr) {
  let count = 0;
  let expected = 0;
  for (const { probability } of edges) {
    if (probability < Math.min(0.5, 1 - fdr) || (expected + 1 - probability) / (count + 1) > fdr) break;
    count += 1;
    expected += 1 - probability;
  }
  chosen = edges.slice(0, count);
  const all = count && count === edges.length ? " No other pair is likelier than not." : "";
  const trust = data.broken
    ? `. How many are false cannot be told, as ${data.broken}.`
    : `, of which the model expects ${expected.toFixed(1)} to be false.`;
  byId("count").textContent = `${fdr}: ${counted(count, "edge")}${trust}${all}`;
  for (const node of data.nodes) node.degree = 0;
  for (const end of chosen.flatMap((edge) => edge.ends)) data.nodes[end].degree += 1;
  graph.batch(() => {
    for (const edge of graph.edges()) edge.toggleClass("unchosen", edge.data("rank") >= count);
  });
  fillTables();
}

function matches(name) {
  return name.toLowerCase().includes(byId("search").value.trim().toLowerCase());
}

function fillTables() {
  const wanted = (edge) => matches(edge.source) || matches(edge.target);
  setEdges(chosen.filter(wanted));
  setDifferences(differences.filter(wanted));
  setNodes(data.nodes.filter((node) => matches(node.variable)));
}

function highlight(nodes) {
  const around = nodes.closedNeighborhood();
  graph.batch(() => {
    graph.elements().removeClass("marked faded");
    if (nodes.length) graph.elements().not(around).addClass("faded");
    nodes.addClass("marked");
  });
  return around;
}

function search() {
  const searching = byId("search").value.trim() !== "";
  const nodes = graph.nodes().filter((node) => searching && matches(data.nodes[node.id()].variable));
  const count = data.nodes.filter((node) => matches(node.variable)).length;
  byId("found").textContent = searching ? `${counted(count, "variable")} found` : "";
  graph.fit(highlight(nodes), 30);
  fillTables();
}

function directionOf({ direction, lag }) {
  if (direction === undefined) return { sign: "–", words: "" };
  if (lag) return { sign: "→", words: ` It acts ${counted(lag, "row")} later.` };
  const isSure = direction >= data.sure;
  const words = ` The direction is ${isSure ? "sure" : "unsure"}: ${direction.toFixed(2)} that it runs from the first to the second.`;
  return { sign: isSure ? "→" : "–", words };
}

function showEdge(edge, [predictor, response] = edge.ends) {
  const { sign, words } = directionOf(edge);
  graph.elements(".marked").removeClass("marked");
  for (const ends of edge.lag ? [edge.ends] : [edge.ends, [...edge.ends].reverse()])
    graph.getElementById([...ends, edge.lag ?? 0].join()).addClass("marked");
  const facts = edge.difference
    ? `Differs in ${edge.difference}`
    : `${edge.shape[0].toUpperCase()}${edge.shape.slice(1)}, with effect ${edge.effect.toFixed(2)}`;
  const swap = button("Swap the axes", () => {
    showEdge(edge, [response, predictor]);
    byId("detail").querySelector("button").focus();
  });
  byId("detail").replaceChildren(
    html("h3", {}, `${edge.source} ${sign} ${edge.target}`),
    html("p", {}, `${facts}; probability ${edge.probability.toFixed(2)}.${words}`),
    ...curvePicture(data, response, predictor + (edge.lag ?? 0) * data.nodes.length),
    ...(edge.lag ? [] : [swap]),
  );
}

function openEdge(edge) {
  showEdge(edge);
  byId("detail").focus();
}

function openNode(node) {
  graph.fit(highlight(graph.getElementById(`${data.nodes.indexOf(node)}`)), 30);
  byId("graph").focus();
}

const pair = [{ key: "source", action: openEdge }, { key: "target" }, { key: "probability", digits: 2 }];
const direction = settings.arrows ? [{ key: "direction", digits: 2 }] : [];
const lag = settings.lags ? [{ key: "lag", digits: 0 }] : [];
const setEdges = makeTable(byId("edges"), [
  ...pair,
  { key: "effect", digits: 2 },
  { key: "shape" },
  ...direction,
  ...lag,
]);
const setDifferences = makeTable(byId("differences"), [
  ...pair,
  { key: "difference" },
  ...lag,
  ...data.groups.map((name) => ({ key: `effect_${name}`, title: `effect in ${name}`, digits: 2 })),
]);
const setNodes = makeTable(byId("nodes"), [
  { key: "variable", action: openNode },
  { key: "kind" },
  { key: "missing", title: "share missing", digits: 2 },
  { key: "r2", title: "R²", digits: 2 },
  { key: "degree", digits: 0 },
  { key: "degree_low", title: "from", digits: 0 },
  { key: "degree_high", title: "to", digits: 0 },
]);

function describe() {
  document.title = data.title;
  byId("title").textContent = data.title;
  const meaning = settings.direct ? "one acts on the other" : "they are dependent given all the rest";
  const adjusted = settings.adjust.length ? ` Adjusted for ${settings.adjust.join(", ")}.` : "";
  byId("about").textContent =
    `${counted(data.nodes.length, "variable")} and ${counted(settings.rows, "row")}. Two are joined if ${meaning}.${adjusted}`;
  byId("notes").append(...data.notes.map((note) => html("li", {}, note)));
  byId("legend").append(...legend(data));
  const leftOut = data.nodes.length - graph.nodes().length;
  const capped = edges.length > data.drawn ? `Only the ${data.drawn} most probable edges are drawn. ` : "";
  byId("left-out").textContent =
    capped + (leftOut ? `Not drawn, for want of an edge: ${counted(leftOut, "variable")}.` : "");
  byId("command").textContent = data.command;
  byId("made").textContent = `Made by spacejam ${data.version}, with seed ${settings.seed ?? "not recorded"}.`;
  if (data.differences) {
    const sizes = data.groups.map((name) => `${name} (${counted(settings.groups[name], "row")})`).join(", ");
    byId("about-differences").textContent =
      `By ${settings.by}: ${sizes}. Chosen at a false-discovery rate of ${settings.fdr}, whatever the slider. An edge that is not listed may still differ.`;
    byId("differences").hidden = false;
  }
}

describe();
byId("fdr").max = Math.max(0.5, settings.fdr);
byId("fdr").value = settings.fdr;
choose(settings.fdr);
byId("fdr").addEventListener("input", (event) => choose(event.target.valueAsNumber));
byId("search").addEventListener("input", search);
byId("zoom-in").addEventListener("click", () => zoom(graph, 1.4));
byId("zoom-out").addEventListener("click", () => zoom(graph, 1 / 1.4));
byId("fit").addEventListener("click", () => graph.fit(highlight(graph.collection()), 30));
byId("save-svg").addEventListener("click", () => download("graph.svg", "image/svg+xml", graphAsSvg(graph, data)));
graph.on("tap", (event) => {
  if (event.target === graph) highlight(graph.collection());
  else if (event.target.isEdge()) showEdge(edges[event.target.data("rank")]);
  else highlight(event.target);
});
