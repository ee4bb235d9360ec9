// The top of the page and the table of methods by scenarios. All is drawn again whenever the address changes.

import { byId, counted, html } from "../elements.js";
import { figureWidth } from "./figure.js";
import { scenarioBody } from "./scenario.js";
import { makeSheet } from "./sheet.js";
import {
  choose,
  data,
  fillSelect,
  hidden,
  labelOf,
  metricIn,
  metricLabel,
  paragraph,
  scoreOf,
  shownMethods,
} from "./view.js";

const OPEN_UP_TO = 6; // warnings
const scenarios = [...new Map(data.rankings.map(({ scenario, label }) => [scenario, label]))];

function withCommands(text) {
  const parts = `${text[0].toUpperCase()}${text.slice(1)}`.split(/(spacejam replay[\w -]+)/);
  return parts.map((part, k) => (k % 2 ? html("code", {}, part) : part));
}

function describe() {
  byId("verdict").append(...data.verdict.map((text) => html("p", {}, text)));
  byId("scored").append(...data.scored.map((text) => html("p", {}, text)));
  const box = byId("warnings");
  const failures = data.warnings.filter(({ isFailure }) => isFailure).length;
  box.hidden = !data.warnings.length;
  box.open = failures > 0 || data.warnings.length <= OPEN_UP_TO;
  box
    .querySelector("summary")
    .append(counted(data.warnings.length, "warning"), failures ? `, ${failures} of them about failed fits` : "");
  for (const { who, where, text } of data.warnings)
    box.querySelector("dl").append(html("dt", {}, `${who}, in “${where}”`), html("dd", {}, ...withCommands(text)));
  byId("left-out").textContent = data.leftOut ?? "";
  for (const [heading, paragraphs] of Object.entries(data.design.sections))
    byId("design").append(html("h3", {}, heading), ...paragraphs.map(paragraph));
  const links = data.figures.flatMap((href, k) => [k ? ", " : "", html("a", { href }, href.split("/").pop())]);
  if (links.length) byId("figures").append("Figures for print, in the study's folder: ", ...links, ".");
  byId("made").textContent = `Made by spacejam ${data.version}.`;
}

function fillChoices(id, key, options) {
  const boxes = options.map(([name, label]) => {
    const box = html("input", { type: "checkbox", id: `${key}-${name}` });
    box.checked = !hidden(key).includes(name);
    box.onchange = () =>
      choose({ [key]: [...hidden(key).filter((other) => other !== name), ...(box.checked ? [] : [name])].join() });
    return html("label", {}, box, ` ${label}`);
  });
  byId(id)
    .querySelector("div")
    .replaceChildren(...boxes);
}

function overview() {
  const rankings = data.rankings.filter(({ scenario }) => !hidden("skip").includes(scenario));
  const metrics = [...new Set(rankings.map(metricIn))];
  const areAlike = new Set(rankings.map(({ against }) => against)).size === 1;
  const header = rankings.map((ranking) => ({
    key: `${ranking.scenario}-${data.rankings.filter(({ scenario }) => scenario === ranking.scenario).indexOf(ranking)}`,
    text: ranking.label,
    lower: data.metrics[metricIn(ranking)]?.lower,
    notes: [...(metrics.length > 1 ? [metricLabel(metricIn(ranking))] : []), ...(areAlike ? [] : [ranking.against])],
  }));
  const cell = (ranking, method) => {
    if (!(method in ranking.methods)) return { text: "" };
    const { text = "–", mean, error, tied } = scoreOf(ranking.scenario, method, metricIn(ranking)) ?? {};
    return { text, value: mean, error, bold: tied, notes: ranking.methods[method].notes };
  };
  // At first the methods stand in the order of their first ranking.
  const methods = shownMethods([...new Set(rankings.flatMap((ranking) => Object.keys(ranking.methods)))]);
  const meanings = metrics.map((metric) => data.metrics[metric]?.meaning ?? "");
  return makeSheet("scores", {
    title: metrics.length === 1 ? metricLabel(metrics[0]) : "Scores",
    header: ["Method", ...header],
    numeric: [false, ...rankings.map(() => true)],
    rows: methods.map((method) => [labelOf(method), ...rankings.map((ranking) => cell(ranking, method))]),
    note: [
      ...meanings,
      "Entries are means, with Monte Carlo standard errors; costs are medians.",
      ...data.notes,
      "Hiding a method changes no tie.",
    ].join(" "),
  });
}

function draw() {
  const [focus, scrolled] = [document.activeElement?.id, scrollY];
  const across = [...document.querySelectorAll(".scroll")].map((box) => [box.parentElement.id, box.scrollLeft]);
  const metrics = Object.entries(data.metrics).map(([name, { label }]) => [name, label]);
  fillSelect(byId("metric"), "metric", [["", "The one that ranks"], ...metrics]);
  fillChoices(
    "choose-methods",
    "hide",
    Object.keys(data.methods).map((method) => [method, labelOf(method)]),
  );
  fillChoices("choose-scenarios", "skip", scenarios);
  byId("overview").replaceChildren(overview());
  byId("scenario-body").replaceChildren(...scenarioBody(fillSelect(byId("scenario"), "scenario", scenarios)));
  for (const [id, sheets] of Object.entries({ overall: data.overall, further: data.tables })) {
    byId(id).hidden = !sheets.length;
    byId(id).replaceChildren(
      ...sheets.flatMap((sheet, k) => [html("h2", {}, sheet.title), makeSheet(`${id}${k + 1}`, sheet)]),
    );
  }
  for (const [id, left] of across) byId(id)?.firstElementChild.scrollTo(left, 0);
  if (focus) byId(focus)?.focus({ preventScroll: true });
  scrollTo(0, scrolled);
}

describe();
draw();
addEventListener("hashchange", draw);
let drawnAt = figureWidth();
addEventListener("resize", () => {
  if (figureWidth() !== drawnAt) draw();
  drawnAt = figureWidth();
});
