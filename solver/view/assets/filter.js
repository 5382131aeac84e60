// The filter: a cell of the grid, and lists of made hands and draws. It is of both players' hands,
// and lasts until it is cleared.

import { DATA, button, el } from "./common.js";
import { cellName, inClasses } from "./model.js";
import { state, update } from "./state.js";

export const isPicked = (key, index) => state.filter[key]?.includes(index) ?? false;

/** The hands that pass the filter, or that would with `cell` chosen. */
export function filtered(hands, cell = state.filter.cell) {
  return hands.filter(
    (hand) => inClasses(hand, state.filter) && (cell === undefined || hand.cell === cell),
  );
}

export function toggleCell(cell) {
  update({ filter: { ...state.filter, cell: state.filter.cell === cell ? undefined : cell } });
}

/** The filter in words, as far as it applies at a node; empty if it does not. */
export function filterText(node) {
  const { cell, made = [], draw = [] } = state.filter;
  const either = (picked, names) => names.filter((_, i) => picked.includes(i)).join(" or ");
  return [
    cell !== undefined && cellName(cell),
    either(made, DATA.madeHands),
    node.board.length < 5 && either(draw, DATA.draws),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Names the filter, which may have been set many nodes ago, and clears it. */
export function filterButton(node) {
  const words = filterText(node);
  const label = [el("span", {}, words), el("b", {}, "×")];
  return (
    words &&
    button(label, () => update({ filter: {} }), {
      class: "button filter",
      title: `Clear the filter: ${words}`,
      "aria-label": `Clear filter: ${words}`,
      "data-key": "Clear filter",
    })
  );
}
