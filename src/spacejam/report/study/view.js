// The study's data, and the reader's view of it, which the address holds.

import { byId, html } from "../elements.js";

export const data = JSON.parse(byId("data").textContent);
const details = new Map();

export function detailOf(scenario) {
  if (!details.has(scenario)) details.set(scenario, JSON.parse(byId(`scenario-${scenario}`).textContent));
  return details.get(scenario);
}

function parameters() {
  return new URLSearchParams(location.hash.slice(1));
}

// The address may come from anywhere, so only one of the `choices` is believed. The first is the default.
export function chosen(key, choices) {
  const value = parameters().get(key);
  return choices.includes(value) ? value : choices[0];
}

export function hidden(key) {
  return (parameters().get(key) ?? "").split(",").filter(Boolean);
}

export function choose(changes) {
  const view = parameters();
  for (const [key, value] of Object.entries(changes)) {
    if (value) view.set(key, value);
    else view.delete(key);
  }
  history.replaceState(null, "", `#${view}`);
  dispatchEvent(new Event("hashchange"));
}

// `options` has a value and a label for each choice.
export function fillSelect(select, key, options) {
  select.replaceChildren(...options.map(([value, label]) => html("option", { value }, label)));
  select.value = chosen(
    key,
    options.map(([value]) => value),
  );
  select.onchange = () => choose({ [key]: select.value });
  return select.value;
}

export function picker(title, key, options) {
  const select = html("select", { id: key });
  const value = fillSelect(select, key, options);
  return { value, control: html("label", {}, `${title} `, select) };
}

export function labelOf(method) {
  return data.methods[method].label;
}

export function shownMethods(names) {
  const gone = hidden("hide");
  return names.filter((name) => !gone.includes(name));
}

// The metric that the reader chose, or else the one that ranks there.
export function metricIn(ranking) {
  return chosen("metric", ["", ...Object.keys(data.metrics)]) || ranking.rankedBy;
}

export function metricLabel(metric) {
  return data.metrics[metric]?.label ?? metric;
}

export function scoreOf(scenario, method, metric) {
  const entry = data.scores[scenario]?.[method]?.[metric];
  if (!entry) return null;
  const [text, tied, mean, error, low, high] = entry;
  return { text, tied: Boolean(tied), mean, error, low, high };
}

// Our own formulas are MathML. All else is text.
export function paragraph(parts) {
  const shown = parts.map(([kind, text]) => {
    if (kind === "bold") return html("strong", {}, text);
    return kind === "math" ? new DOMParser().parseFromString(text, "application/xml").documentElement : text;
  });
  return html("p", { class: "prose" }, ...shown);
}
