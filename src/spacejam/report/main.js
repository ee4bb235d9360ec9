// Ties the slider, the search, the graph and the tables together.

import { curvePicture, reach } from "./curve.js";
import { button, byId, counted, download, html } from "./elements.js";
import { legend, makeGraph, putBack, shadeBy, zoom } from "./graph.js";
import { graphAsSvg } from "./picture.js";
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
let trust = "";
let lit = graph.collection(); // the variables whose neighbours stand out
let open = null; // the edge in the side panel
let opener = null; // the table's button that opened it
let isMoved = false; // the reader has zoomed or panned

// The longest list, most probable first, that expects at most that share to be false.
function choose(fdr) {
  let count = 0;
  let expected = 0;
  for (const { probability } of edges) {
    const isTooMany = probability < Math.min(0.5, 1 - fdr) || (expected + 1 - probability) / (count + 1) > fdr;
    if (fdr === settings.fdr ? count === data.chosen : isTooMany) break;
    count += 1;
    expected += 1 - probability;
  }
  chosen = edges.slice(0, count);
  const all = count && count === edges.length ? " No other pair is likelier than not." : "";
  const rest = data.broken
    ? `. How many are false cannot be told, as ${data.broken}.`
    : `, of which the model expects ${expected.toFixed(1)} to be false.`;
  const sure = chosen.filter((edge) => edge.direction >= data.sure).length;
  const directions = sure
    ? ` ${counted(sure, "direction")} ${sure > 1 ? "are" : "is"} sure.`
    : " No direction is sure.";
  trust = `${counted(count, "edge")}${rest}${settings.arrows && count ? directions : ""}`;
  byId("count").textContent = `${fdr}: ${trust}${all}`;
  for (const node of data.nodes) node.degree = 0;
  for (const end of chosen.flatMap((edge) => edge.ends)) data.nodes[end].degree += 1;
  graph.batch(() => {
    for (const edge of graph.edges()) edge.toggleClass("unchosen", edge.data("rank") >= count);
  });
  if (lit.length) frame(); // new neighbours must come into view
  sayIfRemoved();
  fillTables();
}

// A whole name finds that variable alone, so that G1 can be told from G10.
function matcher() {
  const typed = byId("search").value;
  if (data.nodes.some((node) => node.variable === typed)) return (name) => name === typed;
  const wanted = typed.trim().toLowerCase();
  const isWhole = data.nodes.some((node) => node.variable.toLowerCase() === wanted);
  return (name) => (isWhole ? name.toLowerCase() === wanted : name.toLowerCase().includes(wanted));
}

function fillTables() {
  const matches = matcher();
  const within = (node) => ({
    degree_low: Math.min(node.degree_low, node.degree),
    degree_high: Math.max(node.degree_high, node.degree),
  });
  const wanted = (edge) => matches(edge.source) || matches(edge.target);
  setEdges(chosen.filter(wanted));
  setDifferences(differences.filter(wanted));
  setNodes(data.nodes.filter((node) => matches(node.variable)).map((node) => ({ ...node, node, ...within(node) })));
}

function highlight(nodes) {
  lit = nodes;
  const links = nodes.connectedEdges().not(".unchosen");
  const around = nodes.union(links).union(links.connectedNodes());
  graph.batch(() => {
    graph.nodes().removeClass("marked");
    graph.elements().removeClass("faded");
    if (nodes.length) graph.elements().not(around).addClass("faded");
    nodes.addClass("marked");
  });
  return around;
}

function frame() {
  graph.resize();
  graph.fit(lit.length ? highlight(lit) : graph.elements().not(".unchosen"), 30);
  isMoved = false;
}

// The search box alone says which variables the graph and the tables show.
function search() {
  const searching = byId("search").value.trim() !== "";
  const matches = matcher();
  const count = data.nodes.filter((node) => matches(node.variable)).length;
  byId("found").textContent = searching ? `${counted(count, "variable")} found` : "";
  highlight(graph.nodes().filter((node) => searching && matches(data.nodes[node.id()].variable)));
  frame();
  fillTables();
}

function find(text) {
  byId("search").value = text;
  search();
}

function showAll() {
  putBack(graph, data);
  find("");
}

function shade() {
  return settings.resamples && byId("shade").checked ? "stability" : "probability";
}

// A browser may restore the controls' values after the page has loaded, as after Back.
function followControls() {
  shadeBy(graph, data, shade());
  byId("legend").replaceChildren(...legend(data, shade()));
  const slider = byId("fdr").valueAsNumber;
  choose(slider === sliderAtFirst ? settings.fdr : slider); // the run's own rate may lie between the slider's steps
}

function sayIfRemoved() {
  if (open) byId("removed").hidden = Boolean(open.difference) || chosen.includes(open);
}

function estimates({ effect_low, effect_high, slope, slope_low, slope_high, stability }) {
  const digits = (value) => Number(value.toPrecision(3));
  const parts = [
    Number.isFinite(effect_low) &&
      `The effect's 95% interval is ${effect_low.toFixed(2)} to ${effect_high.toFixed(2)}.`,
    Number.isFinite(slope) && `The slope is ${digits(slope)} (${digits(slope_low)} to ${digits(slope_high)}).`,
    Number.isFinite(stability) && `It is chosen in ${Math.round(100 * stability)}% of the half-samples.`,
  ];
  return parts.filter(Boolean).join(" ");
}

function directionOf({ direction, lag }) {
  if (direction === undefined) return { sign: "–", words: lag ? ` It acts ${counted(lag, "row")} later.` : "" };
  if (lag && direction >= data.sure) return { sign: "→", words: ` It acts ${counted(lag, "row")} later.` };
  const isSure = direction >= data.sure;
  const words = ` The direction is ${isSure ? "sure" : "unsure"}: ${direction.toFixed(2)} that it runs from the first to the second.`;
  return { sign: isSure ? "→" : "–", words };
}

// A category's levels have no order, so it goes on the horizontal axis. A curve is flat when seen from its side.
function usualAxes({ ends, lag, shape }) {
  const [first, second] = ends.map((end) => data.nodes[end].kind === "categorical");
  const isFlat = shape === "curved" && reach(data, ends[1], ends[0]) < reach(data, ...ends);
  return ((second && !first) || isFlat) && !lag ? [...ends].reverse() : ends;
}

function showEdge(edge, [predictor, response] = usualAxes(edge)) {
  open = edge;
  const { sign, words } = directionOf(edge);
  graph.edges().removeClass("marked");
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
    html("p", {}, `${facts}; probability ${edge.probability.toFixed(2)}.${words} ${estimates(edge)}`),
    html("p", { id: "removed", class: "alarm" }, "This edge is not chosen at the present false-discovery rate."),
    ...curvePicture(data, response, predictor + (edge.lag ?? 0) * data.nodes.length),
    ...(edge.lag ? [] : [swap]),
  );
  sayIfRemoved();
  byId("detail").scrollIntoView({ block: "nearest" });
}

function openEdge(edge, source) {
  opener = source;
  showEdge(edge);
  byId("detail").focus();
}

function openNode({ node }) {
  find(node.variable);
  byId("graph").focus();
}

const pair = [{ key: "source", action: openEdge }, { key: "target" }, { key: "probability", digits: 2 }];
const sureMark = (edge) => (edge.direction >= data.sure ? " sure" : "");
const direction = settings.arrows ? [{ key: "direction", digits: 2, mark: sureMark }] : [];
const added = (keys, digits) => keys.map((key) => ({ key, title: key.replace("_", " "), digits }));
const lag = settings.lags ? [{ key: "lag", digits: 0 }] : [];
const setEdges = makeTable(byId("edges"), [
  ...pair,
  { key: "effect", digits: 2 },
  { key: "shape" },
  ...direction,
  ...lag,
  ...added(settings.intervals ? ["effect_low", "effect_high"] : [], 2),
  ...added(settings.intervals ? ["slope", "slope_low", "slope_high"] : [], null),
  ...added(settings.resamples ? ["stability"] : [], 2),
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

// With a capital and a full stop, and with any flags as code.
function sentence(text) {
  const parts = `${text[0].toUpperCase()}${text.slice(1)}.`.split(/(?<=pass )(--.*?)(?= \(in Python)/);
  return parts.map((part, k) => (k % 2 ? html("code", {}, part) : part));
}

function describe() {
  document.title = data.title;
  byId("title").textContent = data.title;
  const meaning = settings.direct ? "one acts on the other" : "they are dependent given all the rest";
  const adjusted = settings.adjust.length ? ` Adjusted for ${settings.adjust.join(", ")}.` : "";
  const smallest = data.smallestEffect
    ? ` Effects under about ${data.smallestEffect.toPrecision(2)} are often missed.`
    : "";
  byId("about").textContent =
    `${counted(data.nodes.length, "variable")} and ${counted(settings.rows, "row")}. Two are joined if ${meaning}.${adjusted}${smallest}`;
  byId("notes").append(...data.notes.map((note) => html("li", {}, note)));
  byId("failures").hidden = !data.broken;
  for (const { check, finding, remedy } of data.failures) {
    const parts = [finding, remedy].filter(Boolean).map((text) => html("dd", {}, ...sentence(text)));
    byId("failed").append(html("dt", {}, `The check “${check}”`), ...parts);
  }
  byId("cures").hidden = !data.cures.length;
  byId("cured").append(...data.cures.map((cure) => html("li", {}, ...sentence(cure))));
  byId("shading").hidden = !settings.resamples;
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
    const result = `${counted(differences.length, "edge")} differ${differences.length === 1 ? "s" : ""} between the groups of ${settings.by}`;
    byId("groups").append(html("a", { href: "#differences" }, result), `: ${sizes}.`);
  }
}

describe();
byId("fdr").max = Math.max(0.5, settings.fdr);
byId("fdr").value = settings.fdr;
const sliderAtFirst = byId("fdr").valueAsNumber;
followControls();
frame();
addEventListener("pageshow", () => setTimeout(followControls));
addEventListener("resize", () => (isMoved ? graph.resize() : frame()));
graph.on("viewport", () => {
  isMoved = true;
});
byId("detail").addEventListener("keydown", (event) => {
  if (event.key === "Escape") (opener?.isConnected ? opener : byId("graph")).focus();
});
byId("fdr").addEventListener("input", followControls);
byId("shade").addEventListener("input", followControls);
byId("search").addEventListener("input", search);
byId("zoom-in").addEventListener("click", () => zoom(graph, 1.4));
byId("zoom-out").addEventListener("click", () => zoom(graph, 1 / 1.4));
byId("fit").addEventListener("click", showAll);
byId("save-svg").addEventListener("click", () =>
  download("graph.svg", "image/svg+xml", graphAsSvg(graph, data, shade(), trust)),
);
graph.on("tap", (event) => {
  if (event.target === graph) {
    if (byId("search").value) find("");
  } else if (event.target.isEdge()) {
    opener = null;
    showEdge(edges[event.target.data("rank")]);
  } else find(data.nodes[event.target.id()].variable);
});
