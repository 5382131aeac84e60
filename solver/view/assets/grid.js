// The 13 by 13 grid of starting hands.

import {
  PLAYERS,
  actionColours,
  blend,
  el,
  fixed,
  handDecimals,
  mixText,
  percent,
  potWorth,
  realisation,
  short,
  stackedBar,
} from "./common.js";
import { average, cellName, groupBy, heaviestOf, liveCombos } from "./model.js";

// Viridis, less its brightest end, on which white labels would be lost.
const HEAT_STOPS = [
  [72, 36, 117],
  [59, 82, 139],
  [38, 130, 142],
  [53, 170, 118],
  [150, 196, 60],
];
export const RANGE_COLOURS = ["#3583c8", "#cf8021"];
export const MEASURES = {
  strategy: "Strategy",
  weight: "Weight",
  equity: "Equity",
  ev: "EV",
  eqr: "EQR",
};
const ARROW_STEPS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -13, ArrowDown: 13 };

const evText = ({ ev }, node) => fixed(ev, handDecimals(node.street));

/** A figure in about four characters. */
function brief(value) {
  const size = Math.abs(value);
  if (size >= 999_500) return `${fixed(value / 1e6, size < 9.95e6 ? 1 : 0)}M`;
  if (size >= 9999.5) return `${fixed(value / 1e3, 0)}k`;
  const decimals = size >= 99.95 ? 0 : size >= 9.995 ? 1 : size >= 0.9995 ? 2 : 3;
  return fixed(value, Math.max(decimals - (value < 0), 0)).replace(/^(-?)0\./, "$1.");
}

/** A long figure comes with a brief form, which page.css shows where the grid is narrow. */
export function figureOf(text) {
  const shorter = text.length > 4 ? brief(Number(text)) : null;
  return el("small", {}, el("span", { "data-brief": shorter }, el("span", {}, text)));
}

/** What a cell shows of a measure: its fill and its figure. */
function cellPaint(measure, mean, node, player, live, colours) {
  const solid = (colour) => stackedBar([1], [colour]);
  const heat = (position) => solid(blend(HEAT_STOPS, position || 0));
  const eqr = realisation(mean, node, player);
  if (measure === "equity") return [heat(mean.equity), fixed(100 * mean.equity, 1)];
  if (measure === "ev")
    return [heat(mean.ev / (1.5 * potWorth(node, player))), evText(mean, node)];
  if (measure === "eqr") return [heat(eqr / 2), fixed(100 * eqr, 0)];
  if (measure === "strategy" && node.player === player) {
    return [stackedBar(mean.strategy, colours), evText(mean, node)];
  }
  const weight = (100 * mean.weight) / live;
  return [solid(RANGE_COLOURS[player]), weight < 1 ? "<1%" : `${fixed(weight, 0)}%`];
}

export function moveInGrid(event, cell) {
  const grid = event.currentTarget.parentNode;
  const step = ARROW_STEPS[event.key];
  const turned = getComputedStyle(grid).gridAutoFlow === "column"; // as the deck is on a phone
  const next = grid.children[cell + (turned ? 13 / step : step)];
  if (!next) return;
  event.preventDefault();
  event.stopPropagation();
  next.focus();
}

/**
 * A cell is filled as high as its weight, beside the heaviest hand of the range.
 * `onPoint(cell)` follows the pointer and the focus, with null on leaving; `onPick(cell)` is a click.
 */
export function handGrid({
  node,
  player,
  hands,
  shown = hands,
  measure,
  fullHeight,
  picked,
  onPoint,
  onPick,
}) {
  const live = liveCombos(node.board);
  const heaviest = heaviestOf(hands);
  const colours = actionColours(node.actions);
  const cells = groupBy(shown, "cell", 169).map((group, cell) => {
    const mean = average(group);
    const [bar, figure] = group.length
      ? cellPaint(measure, mean, node, player, live[cell], colours)
      : [];
    const faint = !fullHeight && group.every((hand) => hand.faint);
    if (bar)
      bar.style.height = fullHeight ? "100%" : `${(100 * mean.weight) / (live[cell] * heaviest)}%`;
    const mix = mixText(node.actions, mean.strategy);
    const about = [
      `${short(mean.weight, 3)} combos`,
      `equity ${percent(mean.equity)}`,
      `EV ${evText(mean, node)}`,
    ];
    return el(
      "button",
      {
        class: `cell ${group.length ? (faint ? "faint" : "") : "empty"}`,
        title: [cellName(cell), ...(group.length ? [...about, ...mix] : ["not in the range"])].join(
          "\n",
        ),
        tabindex: cell === (picked ?? 0) ? 0 : -1,
        "data-key": `${PLAYERS[player]} ${cellName(cell)}`,
        "aria-pressed": cell === picked,
        onclick: () => onPick(cell),
        onmouseenter: () => onPoint?.(cell),
        onfocus: (event) => event.target.matches(":focus-visible") && onPoint?.(cell),
        onkeydown: (event) => moveInGrid(event, cell),
      },
      bar,
      el("b", {}, cellName(cell)),
      !faint && figure && figureOf(figure),
    );
  });
  const leave = () => onPoint?.(null);
  const label = `${PLAYERS[player]} hands`;
  return el(
    "div",
    { class: "grid", role: "group", "aria-label": label, onmouseleave: leave, onfocusout: leave },
    cells,
  );
}
