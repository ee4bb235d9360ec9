// A figure: one SVG with its key inside it, so that a saved one stands alone.

import { button, download, html, svg } from "../elements.js";
import { data } from "./view.js";

const DASHES = { "-": "none", "--": "7 4", ":": "2 3", "-.": "8 3 2 3" };
const SYMBOLS = { "-": "circle", "--": "square", ":": "triangle", "-.": "diamond" };
export const LETTER = 6.6; // pixels, on average
const LINE = 17;

export function figureWidth() {
  return Math.min(580, document.querySelector("main").clientWidth);
}

export function lookOf(style) {
  return { color: style.color, dashes: DASHES[style.linestyle], symbol: SYMBOLS[style.linestyle] };
}

export function keyOf(methods, noteOf = () => "") {
  return methods.map((method) => ({
    label: data.methods[method].label + noteOf(method),
    ...lookOf(data.methods[method]),
  }));
}

export function shortened(text, letters) {
  return text.length > letters ? `${text.slice(0, letters - 1)}…` : text;
}

export function plot(options) {
  const style = { fontSize: "12px", fontFamily: "sans-serif" };
  const x = { labelAnchor: "center", labelArrow: false, labelOffset: 36, grid: true, ...options.x };
  const y = { labelAnchor: "center", labelArrow: false, labelOffset: 50, grid: true, ...options.y };
  const frame = { width: figureWidth(), height: 320, marginLeft: 56, marginBottom: 44, marginRight: 20 };
  return Plot.plot({ ...frame, style, ...options, x, y });
}

function sample({ color, dashes, symbol, isBar }) {
  if (isBar) return [svg("rect", { x: 8, y: -5, width: 16, height: 10, fill: color })];
  const line = dashes
    ? [svg("path", { d: "M0 0H30", stroke: color, "stroke-width": 2, "stroke-dasharray": dashes })]
    : [];
  if (!symbol) return line;
  const shape = d3.symbol(d3[`symbol${symbol[0].toUpperCase()}${symbol.slice(1)}`], 42)();
  return [...line, svg("path", { d: shape, transform: "translate(15 0)", fill: color })];
}

function addKey(picture, entries) {
  const [, , width, height] = picture.getAttribute("viewBox").split(" ").map(Number);
  const widest = Math.max(...entries.map(({ label }) => label.length)) * LETTER + 50;
  const columns = Math.max(1, Math.floor(width / widest));
  const items = entries.map((entry, k) => {
    const [x, y] = [8 + ((k % columns) * width) / columns, height + 12 + LINE * Math.floor(k / columns)];
    const text = shortened(entry.label, Math.floor((width - 44) / (0.92 * LETTER)));
    const label = svg("text", { x: 36, y: 4, "text-anchor": "start", fill: "#1a1a1a" }, text);
    return svg("g", { transform: `translate(${x} ${y})` }, ...sample(entry), label);
  });
  const full = height + 10 + LINE * Math.ceil(entries.length / columns);
  picture.append(...items);
  picture.setAttribute("height", full);
  picture.setAttribute("viewBox", `0 0 ${width} ${full}`);
}

export function makeFigure(name, title, picture, key, caption) {
  if (key.length) addKey(picture, key);
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", `${title}. ${caption}`);
  const file = () => new XMLSerializer().serializeToString(picture).replace(/[^\P{Cc}\n\t]/gu, "\ufffd"); // XML cannot hold these
  const save = button("Save SVG", () => download(`${name}.svg`, "image/svg+xml", file()));
  const below = [html("figcaption", {}, caption), html("p", { class: "saves" }, save)];
  return html("figure", { id: `${name}-figure` }, html("h3", {}, title), picture, ...below);
}
