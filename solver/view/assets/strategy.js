// The strategy tab: one player's grid, the actions, the combos, and the split by made hand and draw.

import {
  DATA,
  PLAYERS,
  actionColours,
  actionName,
  cardText,
  chips,
  el,
  fixed,
  mixText,
  percent,
  realisation,
  short,
  show,
  splitCards,
  stackedBar,
  sum,
} from "./common.js";
import { filterText, filtered, isPicked, toggleCell } from "./filter.js";
import { classHelp, classMeaning } from "./glossary.js";
import { handGrid } from "./grid.js";
import { average, cellName, groupBy, inClasses, wholeRange } from "./model.js";
import { host, play, state, toggleClass } from "./state.js";
import { numberColumn, sortableTable } from "./table.js";

const comboOrder = { name: "Hand", sign: -1 };

function weightText(weight) {
  if (weight >= 10) return fixed(weight, 1);
  return weight && weight < 1e-4 ? weight.toExponential(0) : short(weight, 3);
}

export function actionTile(action, place, colour, { share, combos, size = "", onclick }) {
  return el(
    "button",
    {
      class: "tile",
      style: { borderColor: colour },
      title: `Key ${place + 1}`,
      "data-key": `tile ${action}`,
      onclick,
    },
    el("b", {}, actionName(action)),
    el("small", {}, size),
    el("strong", {}, percent(share)),
    el("small", {}, `${fixed(combos, 1)} combos`),
  );
}

/** How the player to act plays the hands that pass the filter. */
function actionTiles(node, depth, range) {
  const [hands, only] = [filtered(range), filterText(node)];
  const mean = hands.length < range.length ? average(hands) : wholeRange(node, node.player, range);
  const colours = actionColours(node.actions);
  const tile = (action, i) =>
    actionTile(action, i, colours[i], {
      share: mean.strategy[i],
      combos: sum(hands.map((hand) => hand.weight * hand.strategy[i])),
      size: node.potShares[i] ? `${fixed(100 * node.potShares[i], 0)}% pot` : "",
      onclick: () => play(depth, action),
    });
  const other = host.sizeBox?.(node, depth);
  const tiles = el("div", { class: "tiles" }, node.actions.map(tile).reverse(), other);
  const part = hands.length ? `${percent(mean.share)} of the range` : "not in the range here";
  const scope =
    only && el("p", { class: "scope" }, el("b", {}, `${PLAYERS[node.player]} with ${only}`), part);
  return el("section", { class: "actions" }, scope, tiles, stackedBar(mean.strategy, colours));
}

function comboColumns(node, player) {
  const actions = node.player === player ? node.actions : [];
  const colours = actionColours(actions);
  const byAction = (action, i) => ({
    name: actionName(action),
    hint: "Frequency, then EV",
    colour: colours[i],
    value: (row) => row.strategy[i],
    cell: (row) => [
      el("span", {}, percent(row.strategy[i])),
      el("small", {}, chips(row.actionEv[i])),
    ],
    class: "action",
  });
  const label = (row) => row.label ?? splitCards(row.name).map(cardText);
  return [
    {
      name: "Hand",
      hint: "Sorts by strength",
      class: "name",
      value: (row) => row.strength,
      cell: label,
    },
    actions.length && {
      name: "Strategy",
      class: "wide",
      cell: (row) => stackedBar(row.strategy, colours),
    },
    numberColumn("Weight", (row) => row.weight, weightText),
    numberColumn("Equity", (row) => row.equity, percent),
    numberColumn("EV", (row) => row.ev, chips),
    numberColumn("EQR", (row) => realisation(row, node, player), percent, {
      hint: `EV over equity times ${DATA.potName}`,
    }),
    ...actions.map(byAction).reverse(),
  ].filter(Boolean);
}

/** A class of the filter is listed even if no hand is in it here, so that it can be taken out. */
function breakdown(title, key, names, node, hands) {
  const colours = actionColours(node.actions);
  const groups = groupBy(hands, key, names.length);
  const row = (group, index) => {
    if (!group.length && !isPicked(key, index)) return null;
    const mean = average(group);
    const mix = mixText(node.actions, mean.strategy);
    return el(
      "button",
      {
        class: group.every((hand) => hand.faint) ? "kind faint" : "kind",
        title: [classMeaning(names[index]), `${short(mean.weight, 3)} combos`, ...mix].join("\n"),
        "data-key": `${key} ${names[index]}`,
        "aria-pressed": isPicked(key, index),
        onclick: () => toggleClass(key, index),
      },
      el("span", {}, names[index]),
      [percent(mean.share), percent(mean.equity), chips(mean.ev)].map((figure) =>
        el("span", {}, figure),
      ),
      mix.length > 0 && stackedBar(mean.strategy, colours),
    );
  };
  const headings = [title, "Range", "Equity", "EV", hands[0]?.strategy.length ? "Strategy" : ""];
  const head = el(
    "div",
    { class: "kind heading" },
    headings.map((name, i) => el("span", {}, name, i === 0 && classHelp(key))),
  );
  return el("section", { class: "panel kinds" }, head, groups.map(row));
}

export function strategyTab(node, depth, ranges) {
  const player = state.player ?? node.player;
  const hands = ranges[player];
  const { filter } = state;
  const shown = hands.filter((hand) => inClasses(hand, filter));
  const combos = el("section", { class: "panel combos" });
  const columns = comboColumns(node, player);

  function listCombos(pointed) {
    const cell = pointed ?? filter.cell;
    const rows = filtered(hands, cell);
    const all = rows.length === hands.length;
    const label = cell === undefined ? (all ? "All" : "These") : cellName(cell);
    const total = { ...(all ? wholeRange(node, player, hands) : average(rows)), label };
    const none = el("p", { class: "message" }, "No such hand is in the range here.");
    const table = { columns, rows, total, order: comboOrder, spare: 380 };
    show(combos, rows.length ? sortableTable(table) : none);
  }

  listCombos(null);
  const { measure, fullHeight } = state;
  const grid = handGrid({
    node,
    player,
    hands,
    shown,
    measure,
    fullHeight,
    picked: filter.cell,
    onPoint: listCombos,
    onPick: toggleCell,
  });
  const splits = [
    breakdown("Made hand", "made", DATA.madeHands, node, hands),
    node.board.length < 5 && breakdown("Draw", "draw", DATA.draws, node, hands),
  ];
  const side = [
    actionTiles(node, depth, ranges[node.player]),
    combos,
    el("div", { class: "splits" }, splits),
  ];
  return el(
    "div",
    { class: "strategy" },
    grid,
    el("div", { class: node.actions.length > 4 ? "side crowded" : "side" }, side),
  );
}
