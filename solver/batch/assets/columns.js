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

/** Those of a board, or of an average of boards. */
export function figureColumns(node, rows) {
  const colours = actionColours(node.actions);
  const both = (name, value, format) =>
    node.seats.map((player, i) =>
      numberColumn(`${player} ${name}`, (row) => value(row, i), format),
    );
  const byAction = (action, i) =>
    numberColumn(actionName(action), (row) => row.strategy[i], percent, { colour: colours[i] });
  const eqr = (row, i) => realisation({ ev: row.ev[i], equity: row.equity[i] }, node, i);
  return [
    strategyColumn(node),
    ...node.actions.map(byAction).reverse(),
    ...both("equity", (row, i) => row.equity[i], percent),
    ...both(
      "EV",
      (row, i) => row.ev[i],
      (ev) => fixed(ev, node.decimals),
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
