// The locks of a table's form: a chart for one seat at one decision, painted or typed.

import { CLASSES, classGrid, combosIn, sharesText } from "../view/classes.js";
import {
  actionColours,
  actionName,
  button,
  choice,
  el,
  percent,
  show,
  stackedBar,
  swatch,
} from "../view/common.js";
import { textBox } from "./fields.js";
import { andBetter } from "./painter.js";
import { heading, offer } from "./widgets.js";

const ALL_COMBOS = 1326;
const brush = { action: -1, weight: 100 };

/** The first action, a fold or a check, takes what the others leave. */
const rangesOf = (actions, shares) =>
  Object.fromEntries(actions.map((action, i) => [action, sharesText(shares[i])]).slice(1));

/** A lock that holds the seat to the way that it plays a node now, to the nearest percent. */
export function lockOf(node) {
  const shares = node.strategy.map((row) =>
    row.map((share) => Math.floor(100 * share + 0.3) / 100),
  );
  return { line: node.named_line, ranges: rangesOf(node.actions, shares) };
}

/** The action gets the brush's weight. The others keep what fits, and the first takes the rest. */
function paintClass(shares, at, action, weight) {
  const others = shares.map((row, i) => (i && i !== action ? Math.max(row[at], 0) : 0));
  const held = others.reduce((total, share) => total + share);
  const kept = held && (action ? Math.min(1, (1 - weight) / held) : (1 - weight) / held);
  for (const [i, row] of shares.entries()) row[at] = i && i === action ? weight : others[i] * kept;
  shares[0][at] = Math.max(1 - shares.reduce((total, row) => total + row[at], 0), 0);
}

/** `read` is what the server made of the lock: its `seat`, `actions`, `shares` and `texts`. */
function chart(lock, read, changed) {
  const { seat, actions } = read;
  const colours = actionColours(actions);
  const [grid, tools] = [el("div", { class: "chart-grid" }), el("div", { class: "tools" })];
  const totals = actions.map(() => el("b"));
  let { shares } = read;
  if (!actions[brush.action]) brush.action = actions.length - 1;

  const write = (ranges) => {
    for (const key of ["hands", "strategy"]) delete lock[key];
    lock.ranges = ranges;
    changed();
  };
  const typed = () => write(Object.fromEntries(boxes.map((box, i) => [actions[i + 1], box.value])));
  const boxes = actions.slice(1).map((action, i) =>
    textBox(`lock ${action}`, `Hands that ${action}`, read.texts[i + 1], typed, {
      placeholder: "Paint, or type a range: TT+, AQs+, KQo:0.5",
    }),
  );

  const bar = (at) =>
    stackedBar(
      shares.map((row) => Math.max(row[at], 0)),
      colours,
    );
  function drawShares(cells) {
    for (const at of cells) {
      const drawn = Object.assign(bar(at), { style: "height: 100%" });
      grid.firstChild.children[at].firstChild.replaceWith(drawn);
    }
    for (const [i, row] of shares.entries())
      show(totals[i], percent(combosIn(row.map((share) => Math.max(share, 0))) / ALL_COMBOS));
  }

  function paint(cells) {
    for (const at of cells) paintClass(shares, at, brush.action, brush.weight / 100);
    drawShares(cells);
    const ranges = rangesOf(actions, shares);
    for (const [i, box] of boxes.entries()) box.value = ranges[actions[i + 1]];
    write(ranges);
  }

  function paintAll() {
    const before = structuredClone(shares);
    paint([...CLASSES.keys()]);
    offer("Every hand was painted.", "Undo", () => {
      shares = before;
      drawShares(CLASSES.keys());
      paint([]);
    });
  }

  function drawTools() {
    const set = (key) => (value) => drawTools((brush[key] = Number(value)));
    const labels = actions.map((action, i) => [swatch(colours[i]), actionName(action)]);
    show(
      tools,
      el("span", { class: "heading" }, "Paint"),
      choice("Paint", labels, brush.action, set("action")),
      choice(
        "Share",
        { 25: "25%", 50: "50%", 75: "75%", 100: "100%" },
        brush.weight,
        set("weight"),
      ),
      button("Every hand", paintAll, { class: "link" }),
    );
  }

  show(
    grid,
    classGrid(seat, new Array(169).fill(1), (at) => [bar(at), ""]),
  );
  for (const [at, cell] of [...grid.firstChild.children].entries()) {
    const begin = (event) => paint(event.shiftKey ? andBetter(at) : [at]);
    cell.onpointerdown = (event) => {
      event.target.releasePointerCapture(event.pointerId); // or a finger paints one cell only
      if (event.button === 0) begin(event);
    };
    cell.onpointerenter = (event) => event.buttons === 1 && paint([at]);
    cell.onclick = (event) => event.detail || begin(event); // from the keyboard
  }
  drawTools();
  drawShares([]);
  const row = (action, i) =>
    el(
      "div",
      { class: "chart-row" },
      el("span", {}, swatch(colours[i]), actionName(action)),
      totals[i],
      boxes[i - 1] ?? el("small", {}, "What the others leave"),
    );
  return {
    element: [tools, grid, el("div", {}, actions.map(row).reverse())],
    /** Typed text is shown once the server has read it. */
    takeShares(given) {
      shares = given;
      drawShares(CLASSES.keys());
    },
  };
}

/** `form.lock` is the place of the lock that is open. `showRead(locks)` takes the server's reading. */
export function lockEditor(form, changed) {
  const element = el("section", { class: "panel table-locks" });
  let [open, signature] = [null, null];

  function showRead(readings) {
    const locks = form.table.locks ?? [];
    form.lock = Math.min(form.lock ?? 0, Math.max(locks.length - 1, 0));
    const [lock, read] = [locks[form.lock], readings?.[form.lock]];
    const now = JSON.stringify([locks.map(({ line }) => line), form.lock]);
    const actions = read && JSON.stringify(read.actions);
    if (signature?.[0] === now && (!read || signature[1] === actions))
      return read && open.takeShares(read.shares);
    [open, signature] = [read && chart(lock, read, changed), [now, actions]];
    const pick = (place) => changed((form.lock = Number(place)));
    const remove = () => {
      changed(locks.splice(form.lock, 1));
      offer(`The lock of ${lock.line} is removed.`, "Undo", () => changed(locks.push(lock)));
    };
    const none =
      "To fix how a seat plays, solve the table, go to that seat’s decision and press Lock. " +
      "The other seats then answer it.";
    const names = locks.map(({ line }) => line || "First decision");
    show(
      element,
      heading(
        "Locked ranges",
        lock && choice("Lock", names, form.lock, pick),
        lock && button("Remove this lock", remove, { class: "link" }),
      ),
      open?.element ??
        el("p", { class: "message" }, lock ? "It is shown once the table can be read." : none),
    );
  }

  return { element, showRead };
}
