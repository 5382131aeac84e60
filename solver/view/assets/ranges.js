// The ranges tab, with both players side by side, and the tab that describes the solve.

import { convergenceChart, equityChart } from "./charts.js";
import {
  DATA,
  PLAYERS,
  byId,
  el,
  factList,
  facts,
  fixed,
  noteList,
  percent,
  rangeChips,
  realisation,
  swatch,
} from "./common.js";
import { filterText, filtered, isPicked, toggleCell } from "./filter.js";
import { classHelp, classMeaning } from "./glossary.js";
import { RANGE_COLOURS, handGrid } from "./grid.js";
import { average, groupBy, inClasses, rangeText, wholeRange } from "./model.js";
import { announce, state, toggleClass, update } from "./state.js";

/** Copy as much of a range as passes the filter. */
export async function copyRange(node, player, range) {
  const [hands, only] = [filtered(range), filterText(node)];
  if (!hands.length) return announce(`Nothing to copy: ${PLAYERS[player]} has no such hand here`);
  const text = rangeText(hands, node.board);
  try {
    await navigator.clipboard.writeText(text);
    const combos = `${hands.length} combo${hands.length === 1 ? "" : "s"}`;
    announce(`Copied ${PLAYERS[player]}’s range${only && ` (${only})`}: ${combos}`);
  } catch {
    // Browsers withhold the clipboard from pages served over plain HTTP.
    byId("copy-text").value = text;
    byId("copy").showModal();
    byId("copy-text").select();
  }
}

function rangePanel(node, player, hands) {
  const shown = hands.filter((hand) => inClasses(hand, state.filter));
  const passing = filtered(hands);
  const whole = passing.length < hands.length ? average(passing) : wholeRange(node, player, hands);
  const inspect = (cell) =>
    node.kind === "decision" && cell !== state.filter.cell
      ? update({ tab: "strategy", player, filter: { ...state.filter, cell } })
      : toggleCell(cell);
  const measure = state.measure === "strategy" ? "weight" : state.measure;
  const copy = {
    class: "button",
    "data-key": `copy ${player}`,
    onclick: () => copyRange(node, player, hands),
  };
  return el(
    "section",
    { class: "range", "data-player": PLAYERS[player] },
    el(
      "div",
      { class: "panel summary" },
      el("h2", {}, swatch(RANGE_COLOURS[player]), PLAYERS[player]),
      facts([
        ["Combos", fixed(whole.weight, 1)],
        ["Equity", percent(whole.equity)],
        ["EV", rangeChips(whole.ev)],
        ["EQR", percent(realisation(whole, node, player))],
      ]),
      el("button", copy, "Copy"),
    ),
    handGrid({
      node,
      player,
      hands,
      shown,
      measure,
      fullHeight: state.fullHeight,
      picked: state.filter.cell,
      onPick: inspect,
    }),
  );
}

/** Classes of hand down the middle, which filter when clicked, between `half(side, index)` of each side. */
export function versusRows(headings, key, names, isHeld, half) {
  const row = (name, i) =>
    (isHeld(i) || isPicked(key, i)) &&
    el(
      "button",
      {
        class: "versus",
        title: classMeaning(name),
        "data-key": `${key} ${name}`,
        "aria-pressed": isPicked(key, i),
        onclick: () => toggleClass(key, i),
      },
      half(0, i),
      el("span", {}, name),
      half(1, i),
    );
  const head = headings.map((name, i) => el("span", {}, name, i === 1 && classHelp(key)));
  return [el("div", { class: "versus heading" }, head), names.map(row)];
}

function comparison(title, key, names, ranges) {
  const shares = ranges.map((hands) =>
    groupBy(hands, key, names.length).map((group) => average(group).share),
  );
  const largest = Math.max(...shares.flat());
  const half = (player, i) => {
    const style = {
      flex: `0 0 ${(62 * shares[player][i]) / largest}%`,
      background: RANGE_COLOURS[player],
    };
    return el("span", { class: "meter" }, el("i", { style }), percent(shares[player][i]));
  };
  const isHeld = (i) => shares[0][i] + shares[1][i] > 0;
  return versusRows([PLAYERS[0], title, PLAYERS[1]], key, names, isHeld, half);
}

export function rangesTab(node, ranges) {
  const middle = el(
    "div",
    { class: "middle" },
    el("section", { class: "panel" }, el("h2", {}, "Equity distribution"), equityChart(ranges)),
    el(
      "section",
      { class: "panel compare" },
      comparison("Made hand", "made", DATA.madeHands, ranges),
      node.board.length < 5 && comparison("Draw", "draw", DATA.draws, ranges),
    ),
  );
  return el(
    "div",
    { class: "ranges" },
    rangePanel(node, 0, ranges[0]),
    middle,
    rangePanel(node, 1, ranges[1]),
  );
}

export function solveTab() {
  const notes = DATA.notes.length > 0 && [el("h2", {}, "Notes"), noteList(DATA.notes)];
  return el(
    "div",
    { class: "solve" },
    el(
      "section",
      { class: "panel" },
      el("h2", {}, DATA.gapName, el("small", {}, DATA.curveHint)),
      DATA.curve.length > 0 && convergenceChart(DATA.curve, DATA.gapName),
    ),
    el(
      "section",
      { class: "panel" },
      notes,
      el("h2", {}, "Spot and solve"),
      factList([...DATA.headline, ...DATA.about]),
    ),
  );
}
