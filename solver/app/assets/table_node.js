// What the Table screen shows of one node: its strip, and a decision or the end of the betting.

import {
  classFigures,
  combosIn,
  copyShares,
  seatBox,
  seatRange,
  seatsPanel,
  strategyGrid,
  weightGrid,
} from "../view/classes.js";
import {
  actionColours,
  actionName,
  button,
  chanceText,
  choice,
  el,
  fixed,
  noteList,
  short,
  show,
  stackedBar,
} from "../view/common.js";
import { actionTile } from "../view/strategy.js";
import { sizeBox } from "./size_box.js";
import { sentence } from "./wording.js";

// The action whose EV the grid has, the seat whose range it has if not the actor's, and the class.
export const looking = { action: "", seat: null, picked: 0 };

export const joined = (line, action) => (line ? `${line}/${action}` : action);

/** `last` is the end of the chosen line, which may go on past `node`. `go(line)` moves. */
export function tableStrip(node, last, go) {
  const ending = last.has_flop ? "pick a flop" : last.ending;
  const boxes = [...last.path, { ...last, ending }, ...last.ahead];
  return boxes.map((box, depth) => {
    const repeated = boxes.slice(0, depth).some((earlier) => earlier.seat === box.seat);
    return seatBox(box, {
      key: `${box.seat ?? "end"}${repeated ? ` ${depth}` : ""}`,
      aside: box.seat ? `${short(box.stack)} bb` : `Pot ${short(box.pot)}`,
      taken: box.taken,
      current: box.line === node.line,
      onOpen: () => go(box.line),
      onTake: (action) => go(joined(box.line, action)),
    });
  });
}

function aboutTheSolve(node, table) {
  const seat = (name) => [name, [table.stacks[name], table.ev[name], table.gain[name]]];
  const seats = Object.fromEntries(table.seats.map(seat));
  return seatsPanel({ ...table, seats, notes: table.notes.map(sentence) });
}

/** A figure from a line that is hardly reached, or solved apart, must not look like any other. */
function caveats(node) {
  if (node.solved_again)
    return el(
      "details",
      { class: "banner note again" },
      el("summary", {}, "The table lacks an action of this line, so it was solved again with it."),
      noteList(node.notes),
    );
  const rare = "Play almost never gets here, so this may be far from settled.";
  return node.low_reach && el("p", { class: "banner warn" }, rare);
}

function tiles(node, weights, go) {
  const colours = actionColours(node.actions);
  const tile = (action, i) =>
    actionTile(action, i, colours[i], {
      share: node.frequencies[i],
      combos: combosIn(weights.map((weight, at) => weight * node.strategy[i][at])),
      onclick: () => go(joined(node.line, action)),
    });
  const other =
    node.raises &&
    node.raises[0] < node.raises[1] &&
    sizeBox("raise", node.raises.map((total) => short(total)).join(" to "), (step) =>
      go(joined(node.line, step)),
    );
  return el(
    "section",
    { class: "actions" },
    el("div", { class: "tiles" }, node.actions.map(tile).reverse(), other),
    stackedBar(node.frequencies, colours),
  );
}

/** The range that the seat is up against, or before anyone has entered, how to begin. */
function opponent(node, pointing) {
  const entered = node.path.filter((box) => box.seat !== node.seat && box.seat in node.ranges);
  const { seat } =
    entered.findLast((box) => /^(raise|allin)/.test(box.taken)) ?? entered.at(-1) ?? {};
  const begin =
    "Click any seat’s action in the row above, and those before it fold. " +
    "When two are left, pick a flop.";
  if (!seat) return el("p", { class: "panel message" }, begin);
  const combos = el("small", {}, `${fixed(combosIn(node.ranges[seat]), 1)} combos`);
  const grid = weightGrid(`${seat}’s range`, node.ranges[seat], 1, pointing);
  return el("section", { class: "opponent" }, el("h2", {}, `${seat}’s range`, combos), grid);
}

export const shownSeat = (node) => (looking.seat in node.ranges ? looking.seat : node.seat);

/** `moves` has `go(line)`, `lock()` and `redraw()`. */
export function decisionView(given, table, moves) {
  const node = { ...given, evs: given.action_ev };
  const [seat, weights] = [shownSeat(node), node.ranges[node.seat]];
  const figures = el("section", { id: "class-figures", class: "panel" });
  const onPoint = (at) => show(figures, classFigures(node, weights, (looking.picked = at), table));
  const pointing = { picked: looking.picked, onPoint };
  onPoint(looking.picked);
  const look = (key) => (value) => moves.redraw(Object.assign(looking, { [key]: value }));
  const labels = (names, label) => Object.fromEntries(names.map((name) => [name, label(name)]));
  const acted = new Set([...node.path.map((box) => box.seat), node.seat]);
  const seats = table.seats.filter((name) => acted.has(name) && name in node.ranges);
  const actions = node.actions.filter((action) => action !== "fold");
  const copy = (action, i) =>
    button(
      actionName(action),
      () =>
        copyShares(
          weights.map((weight, at) => weight * node.strategy[i][at]),
          `${node.seat}’s range for ${action}`,
        ),
      { class: "link", "data-key": `copy ${action}` },
    );
  const lock = {
    "data-key": "lock",
    title: node.solved_again
      ? "Only a line of the table’s own sizes can be locked; add this size with Edit"
      : "Set how this seat plays here, and see how the others answer. Key l",
    disabled: node.solved_again ? "" : null,
  };
  const tools = el(
    "div",
    { class: "tools" },
    seats.length > 1 && choice("Range of", labels(seats, String), seat, look("seat")),
    seat === node.seat &&
      choice(
        "EV of",
        { "": "EV", ...labels(actions, (action) => `EV of ${action.replace("allin", "all-in")}`) },
        actions.includes(looking.action) ? looking.action : "",
        look("action"),
      ),
    el("span", { class: "end" }, button(`Lock ${node.seat}…`, moves.lock, lock)),
  );
  const reached = node.solved_again ? "" : ` · ${chanceText(node.probability)} of hands come here`;
  const owed = node.to_call > 0 ? ` · ${short(node.to_call)} to call` : "";
  return el(
    "div",
    { class: "strategy" },
    seat === node.seat
      ? strategyGrid(node, weights, looking.action, table.decimals, pointing)
      : weightGrid(seat, node.ranges[seat], 1, pointing),
    el(
      "div",
      { class: "side" },
      el(
        "h2",
        {},
        `${node.seat} to act`,
        el("small", {}, `Pot ${short(node.pot)} bb${owed}${reached}`),
        el("small", { class: "copies" }, "Copy ", node.actions.map(copy).reverse()),
      ),
      tiles(node, weights, moves.go),
      tools,
      caveats(node),
      el(
        "div",
        { class: "about" },
        el("div", {}, figures, opponent(node, pointing)),
        aboutTheSolve(node, table),
      ),
    ),
  );
}

/** With a `picker`, two players see a flop. */
export function endingView(node, table, picker) {
  const ranges = Object.entries(node.ranges).map(([seat, weights], i) =>
    seatRange(seat, weights, i),
  );
  const crowded =
    node.ending.startsWith("flop among") &&
    el("p", { class: "banner note" }, "A flop is solved for two players. Fold one to go on.");
  return el(
    "div",
    { class: "ended" },
    el("div", { class: "seat-ranges" }, ranges),
    el("div", { class: "about" }, picker, caveats(node), crowded, aboutTheSolve(node, table)),
  );
}
