// The plots of one ranking. Each returns a figure, or nothing if it has nothing to show.

import { figureWidth, keyOf, LETTER, lookOf, makeFigure, plot, shortened } from "./figure.js";
import { data, labelOf, metricLabel, scoreOf, shownMethods } from "./view.js";

const MISTAKES = [
  ["missed_edges", "Missed", "#0072B2"],
  ["extra_edges", "Extra", "#D55E00"],
  ["reversed_edges", "Reversed", "#009E73"],
  ["undecided_edges", "Line for arrow, or arrow for line", "#BBBBBB"],
];
const first = (point) => point[0];
const second = (point) => point[1];

function lineOf(points, style, more = {}) {
  const { color, dashes } = lookOf(style);
  return Plot.line(points, { stroke: color, strokeDasharray: dashes, strokeWidth: 1.8, ...more });
}

function dotsOf(points, style, more = {}) {
  const { color, symbol } = lookOf(style);
  return Plot.dot(points, { fill: color, symbol, r: 4.5, stroke: "white", strokeWidth: 0.7, ...more });
}

// An axis that names the methods.
function byMethod(methods, more) {
  const letters = Math.floor((0.45 * figureWidth()) / LETTER);
  const name = (method) => shortened(labelOf(method), letters);
  const marginLeft = 14 + LETTER * Math.max(...methods.map((method) => name(method).length));
  const y = { domain: methods, tickFormat: name, label: null, grid: false, tickSize: 0 };
  return plot({ height: 70 + 26 * methods.length, marginLeft, y, ...more });
}

export function curves(name, ranking, detail, methods) {
  const drawn = methods.filter((method) => detail.curves[method]);
  const pointsOf = (method) => d3.transpose(detail.curves[method]).filter((point) => point[0] !== null);
  const end = ranking.falseEdges;
  const inSight = drawn.flatMap((method) => pointsOf(method).filter(([x]) => x <= 1.3 * end));
  const chosenOf = (method) => ranking.methods[method].chosen;
  const top = d3.max([...inSight.map(second), ...drawn.map((method) => chosenOf(method)[1])]);
  if (!top) return [];
  const isFar = (method) => chosenOf(method)[0] > end;
  const marks = [...drawn].reverse().flatMap((method) => {
    const [points, style] = [pointsOf(method), data.methods[method]];
    const band = { x: first, y1: ([, y, se]) => y - se, y2: ([, y, se]) => y + se, fill: style.color };
    const [x, y] = chosenOf(method)[0] === null && points.length === 1 ? points[0] : chosenOf(method);
    return [
      Plot.areaY(points, { ...band, fillOpacity: 0.2, clip: true }),
      lineOf(points, style, { clip: true }),
      x !== null &&
        dotsOf([[Math.min(x, end), y]], style, x > end ? { fill: "white", stroke: style.color, strokeWidth: 1.6 } : {}),
    ];
  });
  const picture = plot({
    x: { label: "Incorrect edges", domain: [0, end] },
    y: { label: "Correct edges", domain: [0, 1.05 * top] },
    marks: marks.filter(Boolean),
  });
  const key = keyOf(drawn, (method) => (isFar(method) ? ` (${Math.round(chosenOf(method)[0])} incorrect)` : ""));
  const far = drawn.some(isFar) ? " A hollow one lies beyond the axis." : "";
  const caption = `Means at each penalty, with bands of one standard error. A dot is the chosen graph.${far}`;
  return [makeFigure(`${name}-curves`, "Correct against incorrect edges", picture, key, caption)];
}

export function precisionRecall(name, detail, methods) {
  const pointsOf = (method) =>
    d3
      .transpose(detail.curves[method] ?? [])
      .filter(([wrong, right, , recall]) => wrong + right >= 1 && recall !== null) // with fewer, precision is noise
      .map((point) => point.slice(3));
  const drawn = methods.filter((method) => pointsOf(method).length);
  if (!drawn.length) return [];
  const marks = drawn.map((method) =>
    (pointsOf(method).length > 1 ? lineOf : dotsOf)(pointsOf(method), data.methods[method]),
  );
  const picture = plot({ x: { label: "Recall", domain: [0, 1] }, y: { label: "Precision", domain: [0, 1] }, marks });
  return [
    makeFigure(
      `${name}-precision`,
      "Precision against recall",
      picture,
      keyOf(drawn),
      "From the mean counts at each penalty.",
    ),
  ];
}

export function replicates(name, ranking, detail, methods, metric) {
  const drawn = methods.filter((method) => detail.replicates[method]?.[metric]);
  if (!drawn.length) return [];
  const dots = drawn.flatMap((method) =>
    detail.replicates[method][metric].flatMap((value, k) => {
      const hasFailed = detail.failed[method].includes(k);
      const title = `Replicate ${k}${detail.dataSets[k] ? ` (${detail.dataSets[k]})` : ""}: ${hasFailed ? "failed" : value}`;
      return value === null ? [] : [{ method, value, hasFailed, title, lane: k % 5 }];
    }),
  );
  const means = drawn.map((method) => ({ method, ...scoreOf(ranking.scenario, method, metric) }));
  const place = { x: "value", y: "method", title: "title" };
  const color = ({ method }) => data.methods[method].color;
  const marks = [
    ...d3.range(5).map((lane) =>
      Plot.dot(
        dots.filter((dot) => dot.lane === lane && !dot.hasFailed),
        { ...place, dy: 3.5 * (lane - 2), r: 2.2, fill: color, fillOpacity: 0.55 },
      ),
    ),
    Plot.dot(
      dots.filter((dot) => dot.hasFailed),
      { ...place, symbol: "times", r: 4, stroke: "black" },
    ),
    Plot.ruleY(means, { x1: "low", x2: "high", y: "method", strokeWidth: 1.6 }),
    Plot.dot(means, { x: "mean", y: "method", r: 4, stroke: "black", fill: ({ tied }) => (tied ? "black" : "white") }),
  ];
  const isCost = data.metrics[metric].isCost && dots.every(({ value }) => value > 0);
  const x = { label: metricLabel(metric), type: isCost ? "log" : "linear", ticks: 4, nice: !isCost, inset: 6 };
  const failures = dots.some((dot) => dot.hasFailed) ? " A cross is a failed fit." : "";
  const caption = `A small dot for each data set. The large one is the ${isCost ? "median" : "mean"} with its 95% interval, filled if it is the best or tied with it.${failures}`;
  const picture = byMethod(drawn, { x, marks, color: { type: "identity" } });
  return [makeFigure(`${name}-replicates`, "Each replicate's score", picture, [], caption)];
}

export function paired(detail, a, b) {
  const [xs, ys] = [b, a].map((method) => detail.replicates[method]?.[detail.rankedBy]);
  const points = d3.zip(xs ?? [], ys ?? []).filter((point) => !point.includes(null));
  if (!points.length) return [];
  const domain = d3.nice(...d3.extent(points.flat()), 5);
  const size = Math.min(figureWidth(), 380);
  const axis = (method) => ({ label: shortened(labelOf(method), 46), domain, ticks: 5, inset: 5 });
  const marks = [
    Plot.line(d3.zip(domain, domain), { stroke: "#8C8C8C" }),
    Plot.dot(points, { r: 3, fill: "#0072B2", fillOpacity: 0.6 }),
  ];
  const picture = plot({ width: size, height: size - 10, x: axis(b), y: axis(a), marks });
  const caption = "A dot for each data set, which both methods saw. On the line, their scores are equal.";
  return [makeFigure("paired", `${metricLabel(detail.rankedBy)}, data set by data set`, picture, [], caption)];
}

export function mistakes(name, ranking, methods) {
  const bars = methods.flatMap((method) =>
    MISTAKES.map(([metric, , color]) => ({ method, color, mean: scoreOf(ranking.scenario, method, metric)?.mean })),
  );
  const key = MISTAKES.filter(([, , color]) => bars.some((bar) => bar.color === color && bar.mean));
  if (!key.length) return [];
  const marks = [Plot.barX(bars, { x: "mean", y: "method", fill: "color", stroke: "white" })];
  const picture = byMethod(methods, {
    x: { label: "Mistakes of the chosen graph", ticks: 5 },
    marks,
    color: { type: "identity" },
  });
  const isCut = methods.some((method) => !ranking.methods[method].hasRule);
  const cut = isCut ? " A method that chooses no graph is cut at about as many edges as are true." : "";
  const entries = key.map(([, label, color]) => ({ label, color, isBar: true }));
  return [makeFigure(`${name}-mistakes`, "Mistakes", picture, entries, `Means over the fits that worked.${cut}`)];
}

export function calibration(name, detail, methods) {
  const drawn = methods.filter((method) => detail.graphs.calibration?.[method]?.[0].length);
  if (!drawn.length) return [];
  const marks = drawn.flatMap((method) => {
    const [points, style] = [d3.transpose(detail.graphs.calibration[method]), data.methods[method]];
    const bars = Plot.ruleX(points, {
      x: first,
      y1: ([, y, se]) => y - se,
      y2: ([, y, se]) => y + se,
      stroke: style.color,
    });
    return [bars, lineOf(points, style), dotsOf(points, style, { r: 3 })];
  });
  const picture = plot({
    x: { label: "Stated probability", domain: [0, 1] },
    y: { label: "Share that are true", domain: [0, 1] },
    marks: [Plot.line(d3.zip([0, 1], [0, 1]), { stroke: "#8C8C8C" }), ...marks],
  });
  const caption = "Above the diagonal is too cautious. Bars are one standard error.";
  return [makeFigure(`${name}-calibration`, "Calibration", picture, keyOf(drawn), caption)];
}

export function cost(name, ranking, methods, metric) {
  const pointOf = (method) => ({
    ...scoreOf(ranking.scenario, method, metric),
    x: Math.max(ranking.methods[method].seconds, 1e-4),
  });
  const drawn = methods.filter(
    (method) => ranking.methods[method].seconds !== null && Number.isFinite(pointOf(method).mean),
  );
  if (!drawn.length) return [];
  const marks = drawn.flatMap((method) => [
    Plot.ruleX([pointOf(method)], { x: "x", y1: "low", y2: "high", stroke: data.methods[method].color }),
    dotsOf([pointOf(method)], data.methods[method], { x: "x", y: "mean", r: 5.5 }),
  ]);
  const powers = d3.extent(drawn, (method) => Math.log10(pointOf(method).x));
  const ticks = d3.range(Math.floor(powers[0]), Math.floor(powers[1]) + 2).map((power) => Number(`1e${power}`));
  const x = {
    label: "CPU seconds for one data set, with tuning",
    type: "log",
    domain: d3.extent(ticks),
    ticks,
    tickFormat: String,
    inset: 8,
  };
  const picture = plot({ x, y: { label: metricLabel(metric), nice: true, inset: 8 }, marks });
  const key = keyOf(drawn, (method) => (ranking.methods[method].isElsewhere ? " (timed on another machine)" : ""));
  const dots = key.map(({ dashes: _, ...entry }) => entry);
  return [
    makeFigure(`${name}-cost`, "Cost", picture, dots, "The median time, and the mean score with its 95% interval."),
  ];
}

// A sweep has a `title`, a `key`, the `styles` of its lines, and points with a `scenario`, `method`, `line` and `value`.
export function swept(name, sweep, metric, isRanked) {
  const points = sweep.points
    .filter(({ scenario, method }) => shownMethods([method]).length && isRanked(scenario, method))
    .map((point) => ({ ...point, ...scoreOf(point.scenario, point.method, metric) }))
    .filter(({ mean }) => Number.isFinite(mean));
  if (!points.length) return [];
  const values = [...new Set(points.map(({ value }) => value))];
  const isNumeric = values.every((value) => typeof value === "number");
  if (isNumeric) points.sort((a, b) => a.value - b.value);
  const isLog = isNumeric && d3.min(values) > 0 && (sweep.isSize || d3.max(values) >= 20 * d3.min(values));
  const x = isNumeric
    ? { type: isLog ? "log" : "linear", ticks: values, inset: 10 }
    : { type: "point", domain: values };
  const lines = d3.groups(points, ({ line }) => line);
  const marks = lines.flatMap(([line, own]) => [
    Plot.areaY(own, { x: "value", y1: "low", y2: "high", fill: sweep.styles[line].color, fillOpacity: 0.15 }),
    lineOf(own, sweep.styles[line], { x: "value", y: "mean" }),
    dotsOf(own, sweep.styles[line], { x: "value", y: "mean", r: 3.5 }),
  ]);
  const isCost = data.metrics[metric].isCost && points.every(({ mean, low }) => mean > 0 && low !== 0);
  const y = { label: metricLabel(metric), type: isCost ? "log" : "linear", nice: !isCost, ticks: 5 };
  const picture = plot({ x: { ...x, label: sweep.label, tickFormat: String }, y, marks });
  const key = lines.map(([line]) => ({ label: sweep.styles[line].label, ...lookOf(sweep.styles[line]) }));
  return [makeFigure(name, `Along ${sweep.key}`, picture, key, `${sweep.title}. Means with 95% intervals.`)];
}
