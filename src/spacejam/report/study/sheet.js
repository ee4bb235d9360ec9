// A table that sorts, and saves itself as CSV or LaTeX.

import { button, csvFile, download, html } from "../elements.js";
import { choose, chosen, data } from "./view.js";

const MAX_ROWS = 300; // that are shown; all are saved
const LATEX_COLUMNS = 5; // across a page
const LATEX_LETTERS = 46; // that fit across those columns
const LATEX_ROWS = 24;
const collator = new Intl.Collator("en", { numeric: true });

// A cell is text, or has a `text` and may have a `value` to sort by, an `error`, `notes` and `bold`.
function asCell(cell, isNumber) {
  return typeof cell === "string" ? { text: cell, value: isNumber && cell ? Number(cell) : undefined } : cell;
}

function sorted(rows, column, sign, isNumber) {
  const key = (row) => (Number.isFinite(row[column].value) ? row[column].value : sign * Infinity);
  const compare = isNumber ? (a, b) => key(a) - key(b) : (a, b) => collator.compare(a[column].text, b[column].text);
  return [...rows].sort((a, b) => sign * compare(a, b) || 0);
}

function inLatex({ text, bold, notes = [] }) {
  const escaped = [text, ...notes].map((part) => (Object.hasOwn(data.latex, part) ? data.latex[part] : part));
  return bold ? `\\textbf{${escaped.join(", ")}}` : escaped.join(", ");
}

function chunks(items, size) {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, k) => items.slice(k * size, (k + 1) * size));
}

// Each piece repeats the first column, and fits the width of the text.
function latexFile(sheet, heads, rows) {
  const words = [heads, ...rows].flatMap((row) => row.slice(1).flatMap(({ text }) => text.split(" ")));
  const most = Math.floor(LATEX_LETTERS / d3.max(words, (word) => word.length));
  const pieces = chunks([...heads.keys()].slice(1), Math.max(1, Math.min(most, LATEX_COLUMNS))).flatMap((columns) =>
    chunks(rows, LATEX_ROWS).map((part) => {
      const line = (cells) =>
        `${[0, ...columns].map((k) => `\\raggedright ${inLatex(cells[k])}`).join(" & ")} \\tabularnewline`;
      const width = Math.min(0.66 / columns.length, 0.3).toFixed(3);
      return [
        "\\begin{table}[!htbp]",
        "\\centering\\footnotesize\\setlength{\\tabcolsep}{3pt}",
        `\\caption{${inLatex({ text: sheet.title })}}\\smallskip`,
        `\\begin{tabular}{p{0.22\\linewidth}${`p{${width}\\linewidth}`.repeat(columns.length)}}`,
        ...["\\hline", line(heads), "\\hline", ...part.map(line), "\\hline"],
        "\\end{tabular}\n\\end{table}\n",
      ].join("\n");
    }),
  );
  return pieces.join("\n");
}

// A column of estimates becomes its mean, its error, its tie and its notes.
function csvLines(sheet, heads, rows) {
  const isEstimate = heads.map((_, k) => rows.some((row) => "error" in row[k]));
  const names = heads.flatMap(({ text, notes = [] }, k) => {
    const name = [text, ...notes].join(", ");
    return isEstimate[k] ? [name, `${name}: se`, `${name}: tied`, `${name}: notes`] : [name];
  });
  const cells = (cell, k) => {
    if (isEstimate[k]) return [cell.value, cell.error, cell.bold, (cell.notes ?? []).join("; ")];
    return [sheet.numeric[k] ? cell.value : cell.text];
  };
  return [names, ...rows.map((row) => row.flatMap(cells))];
}

// A sheet has a `title`, a `header`, `rows`, which columns are `numeric`, and may have a `note`.
// A heading may have a `key`, by which the address names it, and say that `lower` values come first.
export function makeSheet(name, sheet) {
  const heads = sheet.header.map((head, k) => ({ key: `${k}`, ...asCell(head, false) }));
  let rows = sheet.rows.map((row) => row.map((cell, k) => asCell(cell, sheet.numeric[k])));
  const order = chosen(`sort-${name}`, ["", ...heads.flatMap(({ key }) => [`up-${key}`, `down-${key}`])]);
  const column = heads.findIndex(({ key }) => order === `up-${key}` || order === `down-${key}`);
  if (column >= 0) rows = sorted(rows, column, order.startsWith("up") ? 1 : -1, sheet.numeric[column]);

  const look = (k) => (sheet.numeric[k] ? { class: "number" } : {});
  const small = ({ notes = [] }) => (notes.length ? [html("small", {}, notes.join("; "))] : []);
  const headRow = heads.map((head, k) => {
    const [first, second] = sheet.numeric[k] && !head.lower ? ["down", "up"] : ["up", "down"];
    const next = `${order === `${first}-${head.key}` ? second : first}-${head.key}`;
    const sorter = button(head.text, () => choose({ [`sort-${name}`]: next }));
    sorter.id = `${name}-sort-${k}`;
    const state = k === column ? { "aria-sort": order.startsWith("up") ? "ascending" : "descending" } : {};
    return html("th", { scope: "col", ...look(k), ...state }, sorter, ...small(head));
  });
  const body = rows.slice(0, MAX_ROWS).map((row) => {
    const cells = row.map((cell, k) => {
      const text = cell.bold ? html("strong", {}, cell.text) : cell.text;
      return html(k ? "td" : "th", k ? look(k) : { scope: "row", ...look(k) }, text, ...small(cell));
    });
    return html("tr", {}, ...cells);
  });
  const table = html("table", {}, html("thead", {}, html("tr", {}, ...headRow)), html("tbody", {}, ...body));
  const saves = [
    button("Save CSV", () => download(`${name}.csv`, "text/csv", csvFile(csvLines(sheet, heads, rows)))),
    button("Save LaTeX", () => download(`${name}.tex`, "application/x-tex", latexFile(sheet, heads, rows))),
  ];
  const cut = rows.length > MAX_ROWS ? ` ${MAX_ROWS} of ${rows.length} rows are shown, and all are saved.` : "";
  return html(
    "div",
    { id: `${name}-table` },
    html("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": sheet.title }, table),
    html("p", { class: "caution" }, `${sheet.note ?? ""}${cut}`),
    html("p", { class: "saves" }, ...saves),
  );
}
