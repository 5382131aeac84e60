// A plain table, and a sortable one that draws more rows as it is scrolled.

import { actionColours, actionName, el, show, swatch } from "./common.js";

const [LEAST_ROWS, ROW_PIXELS] = [18, 22];

const isFaint = (row) => Boolean(row.faint || row.warning);

export const warningMark = (warning) =>
  warning && el("i", { class: "caution", role: "img", "aria-label": warning });

export function plainTable(headings, rows) {
  const row = (tag) => (cells) =>
    el(
      "tr",
      {},
      cells.map((cell, i) => el(tag, { class: i ? null : "name" }, cell)),
    );
  return el("table", {}, el("thead", {}, row("th")(headings)), el("tbody", {}, rows.map(row("td"))));
}

export const actionLabels = (actions) =>
  actionColours(actions).map((colour, i) => [swatch(colour), actionName(actions[i])]);

export function numberColumn(name, value, format, more) {
  return { name, value, cell: (row) => format(value(row)), ...more };
}

/**
 * A column is {name, cell(row), value(row), colour, class}; one without `value` does not sort.
 * `order` is {name, sign}, kept by the caller so that it outlasts the table. `total` stays on top.
 * A `faint` row says little, so it is dimmed and comes after the others in any order. So does one
 * with a `warning`, which it shows as a mark beside its name.
 * Rows that `groupOf(row)` puts together stay together, under a rule.
 * Rows are dear to draw, so `spare` says how many pixels of the window the table cannot have.
 */
export function sortableTable({ columns, rows, total, order, groupOf, spare = 0 }) {
  const atATime = Math.max(LEAST_ROWS, Math.ceil((window.innerHeight - spare) / ROW_PIXELS));
  const container = el("div", { class: "scroll", tabindex: 0 });
  let ruled = [];
  const tableRow = (row) =>
    el(
      "tr",
      {
        class: [isFaint(row) && "faint", ruled.includes(row) && "ruled"].filter(Boolean).join(" "),
        title: row.warning || null,
      },
      columns.map((column, i) =>
        el("td", { class: column.class }, column.cell(row), i === 0 && warningMark(row.warning)),
      ),
    );

  function heading(column) {
    const title = [column.colour && swatch(column.colour), column.name];
    if (!column.value) return el("th", { class: column.class }, title);
    const active = order.name === column.name;
    const onclick = () => {
      Object.assign(order, { name: column.name, sign: active ? -order.sign : -1 });
      draw();
    };
    const direction = order.sign < 0 ? "descending" : "ascending";
    const attributes = {
      class: column.class,
      title: column.hint,
      "aria-sort": active ? direction : null,
    };
    return el("th", attributes, el("button", { "data-key": column.name, onclick }, title));
  }

  function sorted() {
    const value = columns.find((column) => column.name === order.name)?.value;
    if (!value) return [...rows];
    const known = rows.filter((row) => Number.isFinite(value(row)));
    const unknown = rows.filter((row) => !Number.isFinite(value(row)));
    return [...known.sort((a, b) => order.sign * (value(a) - value(b))), ...unknown];
  }

  function draw() {
    const groups = [...new Set(groupOf ? rows.map(groupOf) : [])];
    const place = (row) => 2 * groups.indexOf(groupOf?.(row)) + isFaint(row);
    const waiting = sorted().sort((a, b) => place(a) - place(b));
    ruled = groups.slice(1).map((group) => waiting.find((row) => groupOf(row) === group));
    const body = el("tbody");
    const extend = () => body.append(...waiting.splice(0, atATime).map(tableRow));
    const head = el("thead", {}, el("tr", {}, columns.map(heading)), total && tableRow(total));
    extend();
    show(container, el("table", {}, head, body));
    container.scrollTop = 0;
    container.onscroll = () => {
      if (container.scrollTop + 2 * container.clientHeight > container.scrollHeight) extend();
    };
  }

  draw();
  return container;
}
