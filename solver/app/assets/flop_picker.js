// The choice of a flop. The third card deals it.

import { RANKS, SUIT_SYMBOLS, button, cardFace, el, show } from "../view/common.js";
import { moveInGrid } from "../view/grid.js";
import { DECK } from "../view/line.js";
import { isCard, toggled } from "../view/model.js";
import { heading } from "./widgets.js";

/** Highest first, so that one flop is one solve in whatever order its cards were picked. */
const ordered = (cards) =>
  DECK.filter((card) => cards.includes(card)).sort(
    (one, other) => RANKS.indexOf(other[0]) - RANKS.indexOf(one[0]),
  );

/** `deal(board)` may fail, and the cards can then be picked again. `type(key)` takes typing. */
export function flopPicker(deal) {
  let [chosen, rank] = [[], ""];
  const faces = el("div", { class: "cards" });
  const deck = el("div", { class: "mini-deck", role: "group", "aria-label": "Cards" });

  async function choose(cards) {
    if (chosen.length === 3) return;
    chosen = cards;
    draw();
    if (chosen.length < 3) return;
    await deal(ordered(chosen).join(""));
    chosen = [];
    draw();
  }

  function random() {
    const left = DECK.filter((card) => !chosen.includes(card));
    const drawn = () => left.splice(Math.random() * left.length, 1)[0];
    return choose([0, 1, 2].map((place) => chosen[place] ?? drawn()));
  }

  function draw() {
    const key = (card, i) =>
      el(
        "button",
        {
          class: `once suit-${card[1]}`,
          tabindex: i ? -1 : 0,
          "data-key": `flop ${card}`,
          "aria-pressed": chosen.includes(card),
          onclick: () => choose(toggled(chosen, card)),
          onkeydown: (event) => moveInGrid(event, i),
        },
        card[0] + SUIT_SYMBOLS[card[1]],
      );
    const blank = () => el("span", { class: "card blank" }, "?");
    show(deck, DECK.map(key));
    show(
      faces,
      [0, 1, 2].map((place) => (chosen[place] ? cardFace(chosen[place]) : blank())),
    );
  }

  /** True if the key was for the picker. */
  function type(key) {
    const card = rank + key.toLowerCase();
    rank = key.length === 1 && RANKS.includes(key.toUpperCase()) ? key.toUpperCase() : "";
    if (isCard(card)) choose(toggled(chosen, card));
    else if (key === "r") random();
    return isCard(card) || key === "r" || rank !== "";
  }

  draw();
  const element = el(
    "section",
    { class: "panel flop-picker" },
    el(
      "div",
      {},
      heading("Pick a flop"),
      faces,
      button("Random flop", random, { class: "button once", title: "Key r" }),
    ),
    deck,
  );
  return { element, type };
}
