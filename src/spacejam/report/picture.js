// The graph as an SVG file, with its key and any failed check.

import { svg } from "./elements.js";
import { reading, shapesOf, stroke } from "./graph.js";

const HALO = { "text-anchor": "middle", stroke: "white", "stroke-width": 3, "paint-order": "stroke" };
const LETTER = 7; // pixels, on average
const LINE = 18;

// The point at that share of a line's length, and the line's angle there.
function pointAlong(points, share) {
  const lengths = points.slice(1).map((point, k) => Math.hypot(point.x - points[k].x, point.y - points[k].y));
  let left = share * lengths.reduce((a, b) => a + b);
  let k = 0;
  for (; k < lengths.length - 1 && left > lengths[k]; k += 1) left -= lengths[k];
  const [dx, dy] = [points[k + 1].x - points[k].x, points[k + 1].y - points[k].y];
  const part = left / lengths[k];
  return { x: points[k].x + part * dx, y: points[k].y + part * dy, angle: (Math.atan2(dy, dx) * 180) / Math.PI };
}

function fading(element) {
  return element.hasClass("faded") ? 0.15 : 1;
}

function edgeAsSvg(edge, data) {
  const { shape, width, opacity, colour, isSure, differs, weights, lag } = edge.data();
  const points = [edge.source().position(), ...((weights && edge.segmentPoints()) || []), edge.target().position()];
  const line = { points: points.map(({ x, y }) => `${x},${y}`).join(" "), fill: "none" };
  const parts = [svg("polyline", { ...line, ...stroke(data, shape), "stroke-width": width })];
  if (differs) parts.unshift(svg("polyline", { ...line, stroke: data.halo, "stroke-width": 12, opacity: 0.45 }));
  if (isSure) {
    const { x, y, angle } = pointAlong(points, 0.5);
    const transform = `translate(${x} ${y}) rotate(${angle}) scale(${4 + width})`;
    parts.push(svg("path", { d: "M0.9 0L-0.9 0.8V-0.8Z", fill: colour, transform }));
  }
  if (lag) {
    const { x, y } = pointAlong(points, 0.33);
    parts.push(svg("text", { x, y: y + 4, "font-size": 11, ...HALO }, `${lag}`));
  }
  return svg("g", { opacity: opacity * fading(edge) }, ...parts);
}

function wrapped(text, letters) {
  return text.match(new RegExp(`\\S.{0,${letters}}(?=\\s|$)|\\S+`, "g")) ?? [];
}

export function graphAsSvg(graph, data, shade, trust) {
  const shown = graph.elements().not(".unchosen");
  const { x1, y2, y1, w, h } = shown.boundingBox();
  const lines = shown.edges().map((edge) => edgeAsSvg(edge, data));
  const nodes = graph.nodes().map((node) => {
    const [{ x, y }, r] = [node.position(), node.data("size") / 2];
    const label = node.data("label").replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd"); // XML cannot hold these
    return svg(
      "g",
      { opacity: fading(node) },
      svg("circle", { cx: x, cy: y, r, fill: "#333" }),
      svg("text", { x, y: y - r - 3, ...HALO }, label),
    );
  });
  const key = shapesOf(data).flatMap((shape, k) => [
    svg("path", { d: `M${x1 + 110 * k} ${y2 + 25}h30`, ...stroke(data, shape) }),
    svg("text", { x: x1 + 110 * k + 35, y: y2 + 29 }, shape),
  ]);
  const width = Math.max(w, 460);
  const letters = Math.floor(width / LETTER);
  const alarm = data.broken ? { fill: "#a33000" } : {};
  const caption = [
    ...wrapped(reading(data, shade), letters).map((text) => [text, {}]),
    ...wrapped(trust, letters).map((text) => [text, alarm]),
  ].map(([text, look], k) => svg("text", { x: x1, y: y2 + 52 + LINE * k, ...look }, text));
  const look = {
    viewBox: `${x1 - 15} ${y1 - 15} ${width + 30} ${h + 62 + LINE * caption.length}`,
    "font-family": "sans-serif",
    "font-size": 13,
  };
  return new XMLSerializer().serializeToString(svg("svg", look, ...lines, ...nodes, ...key, ...caption));
}
