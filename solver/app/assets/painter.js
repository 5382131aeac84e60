// A range to paint on the 13 by 13 grid, with its text underneath.

import {
  PLAYERS,
  button,
  choice,
  el,
  fixed,
  percent,
  short,
  show,
  stackedBar,
  sum,
  swatch,
} from "../view/common.js";
import { RANGE_COLOURS, moveInGrid } from "../view/grid.js";
import { cardName, cellName, gridCell } from "../view/model.js";
import { undoable } from "./draft.js";
import { heading } from "./widgets.js";

const COMBO_CARDS = [...Array(52).keys()].flatMap((high) =>
  [...Array(high).keys()].map((low) => [high, low]),
);
export const CELL_COMBOS = Array.from({ length: 169 }, () => []);
for (const [combo, cards] of COMBO_CARDS.entries()) CELL_COMBOS[gridCell(...cards)].push(combo);

const brush = { weight: 1 };

export function brushControl() {
  const set = (percentage) => {
    brush.weight = percentage / 100;
    slider.value = percentage;
    show(figure, `${percentage}%`);
    show(presets, choice("Weight", { 25: "25", 50: "50", 75: "75", 100: "100" }, percentage, set));
  };
  const limits = { type: "range", min: 1, max: 100, "aria-label": "Weight to paint" };
  const slider = el("input", { ...limits, oninput: () => set(slider.value) });
  const [figure, presets] = [el("b"), el("span")];
  set(Math.round(100 * brush.weight));
  return el(
    "div",
    { class: "brush" },
    el("span", { class: "heading" }, "Paint at"),
    presets,
    slider,
    figure,
  );
}

/** The cell and the better ones of its kind, as in TT+ or A9s+. */
export function andBetter(cell) {
  const [row, column] = [Math.floor(cell / 13), cell % 13];
  const step = row === column ? 14 : row < column ? 1 : 13;
  const length = row === column ? row + 1 : Math.abs(row - column);
  return Array.from({ length }, (_, i) => cell - i * step);
}

/** `onChange` gets the range as it was typed, or as 1,326 weights if it was painted. */
export function rangePainter(player, seat, text, onChange) {
  const name = PLAYERS[player];
  let [weights, board, stroke] = [new Array(1326).fill(0), [], null];
  const weightOfCell = (cell) =>
    sum(CELL_COMBOS[cell].map((combo) => weights[combo])) / CELL_COMBOS[cell].length;

  function draw() {
    for (const [cell, square] of cells.entries()) {
      const [weight, [bar, , figure]] = [weightOfCell(cell), square.children];
      bar.style.height = `${100 * weight}%`;
      figure.textContent = weight > 0 && weight < 0.995 ? `${short(100 * weight, 2)}%` : "";
      square.classList.toggle("empty", !weight);
      square.setAttribute("aria-label", `${cellName(cell)} ${short(100 * weight, 2)}%`);
    }
    const live = weights.filter(
      (_, combo) => !COMBO_CARDS[combo].some((card) => board.includes(cardName(card))),
    );
    show(
      total,
      `${short(Number(fixed(sum(live), 1)))} combos · ${percent(sum(live) / live.length)}`,
    );
  }

  function paint(targets, weight) {
    for (const cell of targets) for (const combo of CELL_COMBOS[cell]) weights[combo] = weight;
    draw();
    onChange([...weights]);
  }

  /** A stroke that starts on a cell which already has the brush's weight rubs out. */
  function begin(cell, event) {
    const weight = Math.abs(weightOfCell(cell) - brush.weight) < 1e-9 ? 0 : brush.weight;
    paint(event.shiftKey ? andBetter(cell) : [cell], weight);
    return weight;
  }

  const cells = CELL_COMBOS.map((_, cell) =>
    el(
      "button",
      {
        class: "cell",
        tabindex: cell ? -1 : 0,
        "data-key": `${name} ${cellName(cell)}`,
        onpointerdown: (event) => {
          event.target.releasePointerCapture(event.pointerId); // or a finger paints one cell only
          if (event.button === 0) stroke = begin(cell, event);
        },
        onpointerenter: (event) => event.buttons === 1 && stroke !== null && paint([cell], stroke),
        onkeydown: (event) => {
          if (![" ", "Enter"].includes(event.key) || event.ctrlKey || event.metaKey)
            return moveInGrid(event, cell);
          event.preventDefault();
          begin(cell, event);
        },
      },
      stackedBar([1], [RANGE_COLOURS[player]]),
      el("b", {}, cellName(cell)),
      el("small"),
    ),
  );
  const total = el("small");
  const field = {
    "data-field": name.toLowerCase(),
    "aria-label": `${name} range`,
    spellcheck: "false",
  };
  const placeholder = "Paint above, or paste a range: TT+, AQs+, KQo:0.5";
  const typed = Array.isArray(text) ? "" : text; // painted weights, whose text is yet to come
  const box = el("textarea", { ...field, placeholder, oninput: () => onChange(box.value) }, typed);
  const paintAll = (weight, words) => {
    undoable(`${name}’s range is ${words}`, `spot.${name.toLowerCase()}`);
    paint([...cells.keys()], weight);
  };
  const hint = "Drag to paint, and again to rub out. Shift adds the better hands of the kind.";
  const grid = { class: "grid", role: "group", "aria-label": `${name} hands`, title: hint };
  const element = el(
    "section",
    {
      class: "painter group",
      onpointerup: () => (stroke = null),
      onpointerleave: (event) => event.buttons || (stroke = null),
    },
    heading(
      [swatch(RANGE_COLOURS[player]), seat ? `${name} · ${seat}` : name],
      total,
      button("All", () => paintAll(brush.weight, "now every hand"), { class: "link" }),
      button("Clear", () => paintAll(0, "cleared"), { class: "link" }),
    ),
    el("div", grid, cells),
    el("div", { class: "text" }, box, el("div", { class: "errors" })),
  );
  draw();
  return {
    element,
    setText: (written) => (box.value = written),
    showRange(read, cards) {
      [weights, board] = [read ?? weights, cards];
      draw();
    },
  };
}
