// The columns of a batch's tables.

import {
  actionColours,
  actionName,
  chanceText,
  el,
  fixed,
  handDecimals,
  percent,
  realisation,
  stackedBar,
} from "../view/common.js";
import { classMeaning } from "../view/glossary.js";
import { numberColumn } from "../view/table.js";

function strategyColumn(node) {
  const colours = actionColours(node.actions);
  return { name: "Strategy", class: "wide", cell: (row) => stackedBar(row.strategy, colours) };
}

/** Rounded up to `places`, so that no margin reads as exact. */
function marginText(margin, scale, places) {
  const steps = Math.max(1, Math.ceil(margin * scale * 10 ** places - 1e-6));
  return `±${(steps / 10 ** places).toFixed(places)}`;
}

/** The average of a subset has `margins`, each of which stands under its figure. */
function withMargin(column, marginOf, scale = 100, places = 1) {
  const cell = (row) => {
    const margin = row.margins && marginOf(row.margins);
    const known = Number.isFinite(margin);
    const attributes = { class: "margin", title: "Its estimated distance from the whole’s average" };
    return [column.cell(row), known && el("small", attributes, marginText(margin, scale, places))];
  };
  return { ...column, cell };
}

/** Those of a board, or of an average of boards. */
export function figureColumns(node, rows) {
  const colours = actionColours(node.actions);
  const both = (name, value, format, ...digits) =>
    node.seats.map((player, i) =>
      withMargin(
        numberColumn(`${player} ${name}`, (row) => value(row, i), format),
        (margins) => margins[name.toLowerCase()][i],
        ...digits,
      ),
    );
  const byAction = (action, i) =>
    withMargin(
      numberColumn(actionName(action), (row) => row.strategy[i], percent, { colour: colours[i] }),
      (margins) => margins.strategy[i],
    );
  const eqr = (row, i) => realisation({ ev: row.ev[i], equity: row.equity[i] }, node, i);
  return [
    strategyColumn(node),
    ...node.actions.map(byAction).reverse(),
    ...both("equity", (row, i) => row.equity[i], percent),
    ...both(
      "EV",
      (row, i) => row.ev[i],
      (ev) => fixed(ev, node.decimals),
      1,
      node.decimals,
    ),
    ...both("EQR", eqr, percent),
    rows.some((row) => row.probability < 1) &&
      numberColumn("Line", (row) => row.probability, chanceText, {
        hint: "How often play follows this line on such a board",
      }),
    numberColumn("Reach", (row) => row.reach, chanceText, {
      hint: "The chance of such a board and this line together. Averages are weighted by it",
    }),
  ].filter(Boolean);
}

export function madeHandColumns(node) {
  const name = (part) => el("span", { title: classMeaning(part.name) }, part.name);
  return [
    { name: "Made hand", class: "name", cell: name },
    numberColumn("Range", (part) => part.share, percent),
    numberColumn("Equity", (part) => part.equity, percent),
    numberColumn(
      "EV",
      (part) => part.ev,
      (ev) => fixed(ev, handDecimals(node)),
    ),
    strategyColumn(node),
  ];
}
