// The compare tab: this solve beside another of the same board, at the same node.

import {
  DATA,
  PLAYERS,
  actionColours,
  actionName,
  button,
  el,
  fixed,
  mixText,
  percent,
  rangeChips,
  stackedBar,
  swatch,
} from "../view/common.js";
import { reachWarning } from "../view/glossary.js";
import { handGrid } from "../view/grid.js";
import { average, findPath, groupBy, inClasses, rangesAt } from "../view/model.js";
import { versusRows } from "../view/ranges.js";
import { state, update } from "../view/state.js";
import { warningMark } from "../view/table.js";
import { tabMemory } from "./api.js";
import { app, currentSolve, openSolve } from "./session.js";
import { sourceOf } from "./streets.js";
import { dropdown, heading, signed, trying } from "./widgets.js";

function changeRow(label, before, after, format, warning) {
  const change = signed(format(after - before));
  return el(
    "tr",
    { class: warning ? "faint" : null, title: warning || null },
    el("td", { class: "name" }, label, warningMark(warning)),
    [format(before), format(after)].map((text) => el("td", {}, text)),
    el(
      "td",
      { class: Number.parseFloat(format(after - before)) ? "change" : "change none" },
      change,
    ),
  );
}

/** Chips and prizes have no difference, so each is only named. */
function unlikeRow(label, values, streets) {
  const cell = ({ decimals, unit }, i) =>
    el("td", {}, fixed(values[i], decimals), el("small", {}, ` ${unit}`));
  return el("tr", {}, el("td", { class: "name" }, label), streets.map(cell), el("td"));
}

function changeTable(sides, swap) {
  const [before, after] = sides.map((side) => side.node);
  const actions = [...new Set([...after.actions, ...before.actions])];
  const colours = actionColours(after.actions);
  const warning = reachWarning(before) || reachWarning(after);
  const share = (node, action) => node.frequencies[node.actions.indexOf(action)] ?? 0;
  const byAction = (action, i) =>
    changeRow(
      [swatch(colours[i] ?? "transparent"), actionName(action)],
      share(before, action),
      share(after, action),
      percent,
      warning,
    );
  const values = (key, where) =>
    PLAYERS.map((name, i) => {
      const label = [`${name} EV `, el("small", {}, where)];
      const evs = sides.map((side) => side[key].sides[i].meanEv);
      return before.street.unit === after.street.unit
        ? changeRow(label, ...evs, rangeChips, key === "node" && warning)
        : unlikeRow(label, evs, [before.street, after.street]);
    });
  const head = el(
    "tr",
    {},
    el("th", { class: "name" }, button("⇄ Swap", swap, { class: "link", "data-key": "Swap" })),
    ["Before", "After", "Change"].map((name) => el("th", {}, name)),
  );
  return el(
    "table",
    { class: "changes" },
    el("thead", {}, head),
    el(
      "tbody",
      {},
      actions.map(byAction).reverse(),
      after.line && values("node", "here"),
      values("root", "overall"),
    ),
  );
}

function classChanges(title, key, names, sides) {
  const groups = sides.map(({ hands }) => groupBy(hands, key, names.length));
  const half = (side, i) => {
    const { node } = sides[side];
    const { strategy, share } = average(groups[side][i]);
    if (node.kind !== "decision") return el("span", {}, percent(share));
    return el(
      "span",
      { class: node.lowReach ? "rare" : null, title: mixText(node.actions, strategy).join("\n") },
      stackedBar(strategy, actionColours(node.actions)),
    );
  };
  const isHeld = (i) => groups.some((side) => side[i].length);
  return versusRows(["Before", title, "After"], key, names, isHeld, half);
}

/** The user's choice, or else the solve that it was locked from, or one that was locked from it. */
function chosenOther(solve, others) {
  const child = others.find((other) => other.parent === solve.id);
  return (
    [tabMemory.get(`compare ${solve.id}`), solve.parent, child?.id]
      .map((id) => others.find((other) => other.id === id))
      .find(Boolean) ?? others[0]
  );
}

const isEarlier = (solve, other) =>
  other.parent === solve.id || (solve.parent !== other.id && solve.made < other.made);

function noOther(solve) {
  const words = "There is no other open solve of this board. ";
  if (!solve.parent) return [words, "Lock a strategy, or edit the spot, and solve again."];
  const open = async () => {
    await openSolve({ solve: solve.parent }, "Opening the save…");
    update({});
  };
  return [words, button("Open the one that this was locked from", trying(open))];
}

export async function compareTab(node, ranges) {
  const solve = currentSolve();
  const others = app.solves.filter(
    (other) => other.id !== solve.id && other.board === solve.board && other.state !== "failed",
  );
  const other = chosenOther(solve, others);
  if (!other) return el("p", { class: "panel message" }, noOther(solve));
  const remember = (key, value) => {
    tabMemory.set(key, value);
    update({});
  };
  const picker = dropdown(
    "Compare with",
    others.map(({ id, name }) => [id, name]),
    other.id,
    (id) => remember(`compare ${solve.id}`, id),
  );
  const path = await findPath(sourceOf(other).streets, state.steps.slice(0, state.depth));
  if (path.length <= state.depth)
    return el("p", { class: "panel message" }, picker, " has no such line.");

  const player = node.player ?? 0;
  const pair = `swapped ${[solve.id, other.id].sort()}`;
  const swapped = Boolean(tabMemory.get(pair));
  const sides = [
    { name: picker, node: path.at(-1), root: path[0], hands: rangesAt(path)[player] },
    { name: el("span", {}, solve.name), node, root: state.path[0], hands: ranges[player] },
  ];
  if (isEarlier(solve, other) !== swapped) sides.reverse();
  const panel = (title, { name, node: there, hands }) =>
    el(
      "section",
      { class: there.lowReach ? "range rare" : "range", "data-side": title },
      el("div", { class: "panel summary" }, heading(title, el("small", {}, PLAYERS[player])), name),
      there.lowReach && el("p", { class: "warning" }, reachWarning(there)),
      handGrid({
        node: there,
        player,
        hands,
        shown: hands.filter((hand) => inClasses(hand, state.filter)),
        measure: "strategy",
        fullHeight: state.fullHeight,
        picked: state.filter.cell,
        onPick: (cell) => update({ tab: "strategy", filter: { ...state.filter, cell } }),
      }),
    );
  const middle = el(
    "div",
    { class: "middle" },
    el(
      "section",
      { class: "panel" },
      changeTable(sides, () => remember(pair, !swapped)),
    ),
    el(
      "section",
      { class: "panel compare" },
      classChanges("Made hand", "made", DATA.madeHands, sides),
      node.board.length < 5 && classChanges("Draw", "draw", DATA.draws, sides),
    ),
  );
  const [before, after] = [panel("Before", sides[0]), panel("After", sides[1])];
  return el("div", { class: "ranges comparing" }, before, middle, after);
}
