// All that is shown of one scenario.

import { counted, html } from "../elements.js";
import { besideTheTruth, ofRealData } from "./graphs.js";
import { calibration, cost, curves, mistakes, paired, precisionRecall, replicates, swept } from "./plots.js";
import { makeSheet } from "./sheet.js";
import { data, detailOf, labelOf, metricIn, metricLabel, paragraph, picker, shownMethods } from "./view.js";

const grid = (figures) => html("div", { class: "figures" }, ...figures);
const controls = (...pickers) => html("div", { class: "controls" }, ...pickers.map(({ control }) => control));
const named = (methods) => methods.map((method) => [method, labelOf(method)]);

function rankingFigures(ranking, place, detail) {
  const methods = shownMethods(Object.keys(ranking.methods));
  if (!methods.length) return [];
  const name = place ? "directed" : "scenario";
  const metric = metricIn(ranking);
  const isRanked = (scenario, method) =>
    data.rankings.some((own) => own.scenario === scenario && own.against === ranking.against && method in own.methods);
  const sweeps = data.sweeps.filter(({ points }) => points.some(({ scenario }) => scenario === ranking.scenario));
  const figures = [
    ...replicates(name, ranking, detail, methods, metric),
    ...curves(name, ranking, detail, methods),
    ...(metric in data.metrics
      ? sweeps.flatMap((sweep, k) => swept(`${name}-sweep-${k + 1}`, sweep, metric, isRanked))
      : []),
    ...precisionRecall(name, detail, methods),
    ...mistakes(name, ranking, methods),
    ...calibration(name, detail, methods),
    ...cost(name, ranking, methods, metric),
  ];
  const about = `${counted(ranking.dataSets, "data set")}, scored ${ranking.against}.`;
  return [html("p", {}, html("strong", {}, about)), grid(figures)];
}

function differenceText(detail, a, b) {
  const pair = detail.pairs.find(([x, y]) => (x === a && y === b) || (x === b && y === a));
  if (!pair) return "These two are not in one ranking, so they are not compared.";
  const [better, , tied, difference, low, high, p, needed] = pair;
  const written = (value) => `${Number((better === a ? value : -value).toPrecision(3))}`.replace("-", "−");
  const limits = better === a ? [low, high] : [high, low];
  const interval = low === null ? "" : ` (95% interval ${limits.map(written).join(" to ")})`;
  const size = difference === null ? "has no mean" : `is ${written(difference)}${interval}`;
  const test =
    p === null ? "" : `, with p ${p < 0.001 ? "< 0.001" : `= ${Number(p.toPrecision(2))}`} after Holm's correction`;
  const more = needed ? ` About ${counted(needed, "data set")} would show a difference of this size.` : "";
  const verdict = tied ? `They cannot be told apart.${more}` : `“${labelOf(better)}” ranks ahead.`;
  return `The difference in “${metricLabel(detail.rankedBy)}”, first less second, ${size}${test}. ${verdict}`;
}

function pairedSection(detail, methods) {
  if (methods.length < 2) return [];
  const a = picker("First", "first", named(methods));
  const b = picker("Second", "second", named(methods.filter((method) => method !== a.value)));
  const text = html("p", { id: "difference", class: "prose" }, differenceText(detail, a.value, b.value));
  return [
    html("h3", {}, "The paired difference of two methods"),
    controls(a, b),
    text,
    ...paired(detail, a.value, b.value),
  ];
}

function replicateSection(detail, methods, hasRule) {
  const stored = detail.graphs.replicates;
  const heading = html("h3", {}, "One replicate's graphs");
  if (!stored.length || !methods.length)
    return [heading, html("p", {}, "The page holds no single graphs of this scenario.")];
  const options = stored.map(({ number, name }) => [`${number}`, name ? `${number} (${name})` : `${number}`]);
  const [which, who] = [picker("Replicate", "replicate", options), picker("Method", "method", named(methods))];
  const replicate = stored.find(({ number }) => `${number}` === which.value);
  const rest =
    stored.length < detail.dataSets.length ? `The page holds the first ${stored.length}; results.edges has all.` : "";
  const shown = replicate.methods[who.value]
    ? grid(besideTheTruth(replicate, who.value, hasRule(who.value)))
    : html("p", {}, "It has no graph here: its fit failed, or only its scores were stored.");
  return [heading, controls(which, who), html("p", { class: "caution" }, rest), shown];
}

function realDataSection({ graphs }) {
  const methods = shownMethods(Object.keys(graphs.edges));
  const pairs = new Map();
  for (const method of methods)
    for (const [j, k, isChosen, stability] of graphs.edges[method]) {
      const cell = { text: stability.toFixed(2), value: stability, bold: isChosen };
      pairs.set(`${j},${k}`, { ...(pairs.get(`${j},${k}`) ?? { ends: [j, k], cells: {} }) });
      pairs.get(`${j},${k}`).cells[method] = cell;
    }
  const votes = ({ cells }) => Object.values(cells).filter(({ bold }) => bold).length;
  const edges = {
    title: "Edges, and their stability",
    header: ["Variable", "With", "Graphs", ...methods.map(labelOf)],
    numeric: [false, false, true, ...methods.map(() => true)],
    rows: d3
      .sort([...pairs.values()].filter(votes), (pair) => -votes(pair))
      .map((pair) => [
        ...pair.ends.map((end) => graphs.variables[end]),
        `${votes(pair)}`,
        ...methods.map((method) => pair.cells[method] ?? "0.00"),
      ]),
    note: "The share of the subsamples in which each method chooses the edge; in bold if its graph from all rows has it.",
  };
  const agreement = {
    title: "How far the methods agree",
    header: ["First", "Second", "Edges of the first", "Edges of the second", "Shared", "Jaccard index"],
    numeric: [false, false, true, true, true, true],
    rows: graphs.agreement
      .filter(([a, b]) => methods.includes(a) && methods.includes(b))
      .map(([a, b, ...counts]) => [labelOf(a), labelOf(b), ...counts.slice(0, 3).map(String), counts[3].toFixed(2)]),
    note: "The Jaccard index is the edges that both graphs have, as a share of those that either has.",
  };
  const sheets = Object.entries({ agreement, edges }).filter(([, sheet]) => sheet.rows.length);
  return [
    grid(ofRealData(graphs, methods)),
    ...sheets.flatMap(([name, sheet]) => [html("h3", {}, sheet.title), makeSheet(name, sheet)]),
  ];
}

export function scenarioBody(scenario) {
  const rankings = data.rankings.filter((ranking) => ranking.scenario === scenario);
  const detail = detailOf(scenario);
  const methods = shownMethods(rankings.flatMap((ranking) => Object.keys(ranking.methods)));
  const hasRule = (method) => rankings.some((ranking) => ranking.methods[method]?.hasRule);
  const { hasTruth, sweep } = rankings[0];
  return [
    paragraph(data.design.scenarios[sweep]),
    ...(hasTruth
      ? []
      : [...realDataSection(detail), html("h3", {}, "Prediction"), paragraph([["text", data.learner]])]),
    ...rankings.flatMap((ranking, place) => rankingFigures(ranking, place, detail)),
    ...pairedSection(detail, methods),
    html("h3", {}, "Tuning"),
    makeSheet("tuning", detail.tuning),
    ...(hasTruth ? replicateSection(detail, methods, hasRule) : []),
  ];
}
