// A decision before the flop, by class of hand: what the page of a table and the app both show.
// A node has `seat`, `actions`, `frequencies`, and `strategy` and `evs` by action and then class.

import {
  actionColours,
  actionName,
  button,
  byId,
  el,
  fixed,
  noteList,
  percent,
  short,
  show,
  stackedBar,
  sum,
  swatch,
} from "./common.js";
import { RANGE_COLOURS, figureOf, moveInGrid } from "./grid.js";
import { cellName } from "./model.js";
import { actionLabels, plainTable } from "./table.js";

const FAINT_CLASS = 0.005; // of the class that arrives most often
export const CLASSES = Array.from({ length: 169 }, (_, cell) => cellName(cell));
const combosOf = (name) => ({ s: 4, o: 12 })[name[2]] ?? 6;
export const combosIn = (shares) => sum(shares.map((share, at) => share * combosOf(CLASSES[at])));

export function sharesText(shares) {
  const token = (share, at) =>
    share >= 0.002 && CLASSES[at] + (share >= 0.998 ? "" : `:${short(share, 3)}`);
  return shares.map(token).filter(Boolean).join(",");
}

export async function copyShares(shares, what) {
  let said = `Copied ${what}`;
  await navigator.clipboard.writeText(sharesText(shares)).catch(() => {
    said = "The browser did not allow copying";
  });
  show(byId("toast"), el("span", {}, said));
}

/** One box of the strip. `taken` may be an action that the node lacks. */
export function seatBox(node, { key, aside, taken, current, onOpen, onTake }) {
  const colours = actionColours(node.actions);
  const option = (action, i) =>
    el(
      "button",
      {
        class: "option",
        "data-key": `${key} ${action}`,
        "aria-pressed": action === taken,
        onclick: () => onTake(action),
      },
      swatch(colours[i] ?? "var(--muted)"),
      actionName(action),
      el("small", {}, i < colours.length ? percent(node.frequencies[i]) : "added"),
    );
  const actions = [...new Set([...node.actions, taken].filter(Boolean))];
  const title = [node.seat ?? "End", node.locked && el("span", { class: "tag" }, "Locked")];
  const head = { class: "head", "data-key": `node ${key}`, onclick: onOpen };
  return el(
    "li",
    { class: "step", "aria-current": current ? "step" : null },
    el("button", head, el("b", {}, title), aside),
    node.seat
      ? el("div", { class: "options" }, actions.map(option))
      : el("div", { class: "ending" }, actionName(node.ending)),
  );
}

/**
 * `paint(class)` gives a cell's bar and its figure. A cell is filled as high as its weight.
 * `onPoint(class)` follows the pointer and the focus, and Tab stops at the class that is `picked`.
 */
export function classGrid(label, weights, paint, { picked = 0, onPoint = () => {} } = {}) {
  const heaviest = Math.max(...weights) || 1;
  let pointed = null;
  const cell = (name, at) => {
    const there = weights[at] >= FAINT_CLASS * heaviest;
    const [bar, figure] = there ? paint(at) : [];
    if (bar) bar.style.height = `${(100 * weights[at]) / heaviest}%`;
    const point = () => onPoint((pointed = at));
    const attributes = {
      class: there ? "cell" : "cell empty",
      tabindex: at === picked ? 0 : -1,
      "data-key": `${label} ${name}`,
      // Not on entering, as a pointer at rest enters whatever cell is drawn under it.
      onmousemove: () => at === pointed || point(),
      onfocus: point,
      onclick: point,
      onkeydown: (event) => moveInGrid(event, at),
    };
    return el("button", attributes, bar, el("b", {}, name), there && figureOf(figure));
  };
  const about = { role: "group", "aria-label": label, onmouseleave: () => (pointed = null) };
  return el("div", { class: "grid", ...about }, CLASSES.map(cell));
}

/** Each cell has the EV of the action that is `shown`, or else of the strategy. */
export function strategyGrid(node, weights, shown, decimals, pointing) {
  const [colours, place] = [actionColours(node.actions), node.actions.indexOf(shown)];
  const paint = (at) => {
    const mix = node.strategy.map((row) => row[at]);
    const mean = sum(mix.map((share, i) => share * node.evs[i][at]));
    const ev = place < 0 ? mean : node.evs[place][at];
    return [stackedBar(mix, colours), fixed(ev, Math.max(decimals - 1, 0))];
  };
  return classGrid(node.seat, weights, paint, pointing);
}

export function weightGrid(seat, weights, side, pointing) {
  const heaviest = Math.max(...weights);
  const scale = heaviest < 0.01 ? 100 / heaviest : 100; // a range that hardly ever comes here
  const paint = (at) => [stackedBar([1], [RANGE_COLOURS[side % 2]]), fixed(scale * weights[at], 0)];
  return classGrid(seat, weights, paint, pointing);
}

export function seatRange(seat, weights, side) {
  const copy = () => copyShares(weights, `${seat}’s range`);
  const title = [seat, el("small", {}, `${fixed(combosIn(weights), 1)} combos`)];
  const heading = el("h2", {}, title, button("Copy range", copy, { "data-key": `copy ${seat}` }));
  return el("section", {}, heading, weightGrid(seat, weights, side));
}

/** How one class plays a node. `about` has the `unit` of EVs and their `decimals`. */
export function classFigures(node, weights, at, about) {
  const rows = actionLabels(node.actions).map((label, i) => [
    label,
    percent(node.strategy[i][at]),
    fixed(node.evs[i][at], about.decimals),
  ]);
  const arrives = el("small", {}, `${percent(weights[at])} of its combos are here`);
  const table = plainTable(["Action", "Frequency", `EV in ${about.unit}`], rows);
  return [el("h2", {}, CLASSES[at], arrives), table];
}

/** `seats` has each one's stack, EV and gain. */
export function seatsPanel({ seats, unit, decimals, exact, notes }) {
  const row = ([name, [stack, ev, gain]]) => [
    name,
    short(stack),
    fixed(ev, decimals + 1),
    fixed(gain, 3),
  ];
  const headings = ["Seat", "Stack", `EV in ${unit}`, "Gain, bb/100"];
  const caveat = exact ? ". Every value is exact" : ", if these estimates are right";
  return el(
    "section",
    { id: "seats", class: "panel" },
    plainTable(headings, Object.entries(seats).map(row)),
    el("p", {}, el("small", {}, `Gain is what a seat’s best response would add${caveat}.`)),
    noteList(notes),
  );
}
