// A sortable table that exports itself as CSV.

import { button, counted, csvFile, download, html } from "./elements.js";

const PAGE = 200; // rows shown at first, and added at a time
const collator = new Intl.Collator("en", { numeric: true });

function compare(a, b) {
  return typeof a === "string" ? collator.compare(a, b) : (a ?? -Infinity) - (b ?? -Infinity) || 0;
}

// A number in the table's own units, of any size, has no set `digits`.
function written(value, digits) {
  return digits === null ? `${Number(value.toPrecision(3))}` : value.toFixed(digits);
}

// A column has a `key`, and may have a `title`, `digits` if it holds numbers, an `action` for its cells, and a
// `mark` that gives words to show after a value. Returns the function that sets the rows.
export function makeTable(section, columns) {
  let rows = [];
  let limit = PAGE;
  let order = null;
  const body = html("tbody", {});
  const status = html("span", {});
  const more = button("Show more", () => {
    limit += PAGE;
    show();
  });

  const look = (column) => (column.digits === undefined ? {} : { class: "number" });
  const heads = columns.map((column) =>
    html(
      "th",
      { scope: "col", ...look(column) },
      button(column.title ?? column.key, () => sortBy(column)),
    ),
  );

  function sortBy(column) {
    const first = column.digits === undefined ? 1 : -1;
    order = { key: column.key, sign: order?.key === column.key ? -order.sign : first };
    for (const head of heads) head.removeAttribute("aria-sort");
    heads[columns.indexOf(column)].setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    show();
  }

  function cell(row, column) {
    const value = row[column.key];
    const text = typeof value === "number" ? written(value, column.digits) : (value ?? "");
    return html(
      "td",
      look(column),
      column.action ? button(text, (event) => column.action(row, event.currentTarget)) : text,
      column.mark?.(row) ?? "",
    );
  }

  function show() {
    if (order) rows.sort((a, b) => order.sign * compare(a[order.key], b[order.key]));
    body.replaceChildren(
      ...rows.slice(0, limit).map((row) => html("tr", {}, ...columns.map((column) => cell(row, column)))),
    );
    more.hidden = rows.length <= limit;
    status.textContent = ` ${more.hidden ? "" : `${limit} of `}${counted(rows.length, "row")} `;
  }

  function save() {
    const keys = columns.map((column) => column.key);
    download(`${section.id}.csv`, "text/csv", csvFile([keys, ...rows.map((row) => keys.map((key) => row[key]))]));
  }

  const table = html("table", {}, html("thead", {}, html("tr", {}, ...heads)), body);
  section.append(button("Save CSV", save), status, more, html("div", { class: "scroll" }, table));
  return (given) => {
    rows = [...given];
    show();
  };
}
