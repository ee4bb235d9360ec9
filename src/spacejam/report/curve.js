// An edge's fitted curve over its partial residuals.

import { counted, html, svg } from "./elements.js";

const FRAME = { left: 48, right: 372, top: 8, bottom: 250 };
const GROUP_DASHES = ["", "7 4", "2 3", "9 3 2 3"];

function unpacked(text, steps) {
  return Array.from(atob(text), (byte) => (byte === "\0" ? NaN : (byte.charCodeAt(0) - 128) / steps));
}

function scale(values, from, to) {
  const low = Math.min(...values) - 0.2;
  const high = Math.max(...values) + 0.2;
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

function axes(ticks, across, up, xTitle, yTitle) {
  const { left, right, top, bottom } = FRAME;
  const slanted = ticks.map(([, word]) => word).join("").length > 30;
  const below = ticks.map(([place, word]) => {
    const transform = `translate(${across(place)} ${bottom + 15}) rotate(${slanted ? -30 : 0})`;
    return svg("text", { transform, "text-anchor": slanted ? "end" : "middle" }, word);
  });
  const beside = [-4, -3, -2, -1, 0, 1, 2, 3, 4]
    .filter((tick) => up(tick) > top && up(tick) < bottom)
    .map((tick) => svg("text", { x: left - 6, y: up(tick) + 4, "text-anchor": "end" }, `${tick}`));
  return [
    svg("path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: "#333" }),
    ...below,
    ...beside,
    svg("text", { x: (left + right) / 2, y: bottom + (slanted ? 66 : 36) }, xTitle),
    svg("text", { transform: `translate(14 ${(top + bottom) / 2}) rotate(-90)` }, yTitle),
  ];
}

// Two categories: the rows in each pair of levels, coloured by their excess over what independence would give.
function crosstab({ down, across, counts, excess }, yName, xName) {
  const limit = Math.max(3, ...excess.flat().map(Math.abs));
  const cell = (count, size) => {
    const element = html("td", { class: "number" }, `${count}`);
    element.style.background = `rgb(${size > 0 ? "0 114 178" : "213 94 0"} / ${(0.6 * Math.abs(size)) / limit})`;
    return element;
  };
  const head = html("tr", {}, html("td", {}), ...across.map((level) => html("th", { scope: "col" }, level)));
  const rows = down.map((level, k) =>
    html("tr", {}, html("th", { scope: "row" }, level), ...counts[k].map((count, c) => cell(count, excess[k][c]))),
  );
  const caption = `Rows by ${yName} (down) and ${xName} (across). Blue is more than independence would give, and orange fewer.`;
  return [html("div", { class: "scroll" }, html("table", {}, head, ...rows)), html("p", { class: "caution" }, caption)];
}

// How far a response's fitted curve rises and falls over the middle of its predictor's range, in normal scores.
export function reach(data, response, predictor) {
  const fits = data.curves?.pairs[`${response},${predictor}`]?.fits ?? [];
  const heights = fits.flatMap((fit) => {
    const points = unpacked(fit, data.curves.steps);
    return points.filter((_, k) => k % 2 && Math.abs(points[k - 1]) < 1.5);
  });
  return heights.length ? Math.max(...heights) - Math.min(...heights) : 0;
}

export function curvePicture(data, response, predictor) {
  const curve = data.curves?.pairs[`${response},${predictor}`];
  if (curve?.counts)
    return crosstab(curve, data.nodes[response].label, data.nodes[predictor % data.nodes.length].label);
  if (!curve?.fits.length) return [html("p", {}, "This page holds no data for this edge.")];
  const { steps, group } = data.curves;
  const axis = data.curves.axes[predictor];
  const [xs, ys] = [unpacked(axis.x, steps), unpacked(curve.y, steps)];
  const fits = curve.fits.map((fit) => unpacked(fit, steps));
  const seen = [...ys.keys()].filter((row) => !Number.isNaN(ys[row]));
  const across = scale(
    axis.ticks.map(([place]) => place),
    FRAME.left,
    FRAME.right,
  );
  const up = scale(
    [...seen.map((row) => ys[row]), ...fits.flatMap((fit) => fit.filter((_, k) => k % 2))],
    FRAME.bottom,
    FRAME.top,
  );
  const colour = (code, alone) => (data.groups.length ? data.groupColours[code % data.groupColours.length] : alone);
  const stroke = (code) => ({
    stroke: colour(code, "#D55E00"),
    "stroke-width": 2.5,
    "stroke-dasharray": GROUP_DASHES[code % 4],
  });

  const dots = seen.map((row) => {
    const jitter = axis.discrete ? 0.16 * (((row * 0.618) % 1) - 0.5) : 0;
    return svg("circle", {
      cx: across(xs[row] + jitter),
      cy: up(ys[row]),
      r: 2,
      fill: colour(group[row], "#777"),
      opacity: 0.4,
    });
  });
  const lines = fits.map((fit, code) => {
    const points = fit.map((value, k) => (k % 2 ? up(value) : across(value))).join(" ");
    return svg("polyline", { points, fill: "none", ...stroke(code) });
  });
  const lag = Math.floor(predictor / data.nodes.length);
  const xName = data.nodes[predictor % data.nodes.length].label + (lag ? ` at lag ${lag}` : "");
  const yName = data.nodes[response].label;
  const frame = axes(axis.ticks, across, up, xName + axis.note, `Partial residual of ${yName}`);
  const look = {
    viewBox: "0 0 390 322",
    "font-size": 12,
    "text-anchor": "middle",
    role: "img",
    "aria-label": `${yName} against ${xName}`,
  };
  const key = data.groups.map((name, code) =>
    html(
      "p",
      {},
      svg("svg", { width: 34, height: 10 }, svg("path", { d: "M0 5H30", ...stroke(code) })),
      `${data.settings.by}: ${name}`,
    ),
  );
  const caption = `In normal scores, after the other neighbours of ${yName}. ${counted(seen.length, "row")} shown.`;
  return [svg("svg", look, ...frame, ...dots, ...lines), ...key, html("p", { class: "caution" }, caption)];
}
