// What each class of hand means, and the warning on a line that is seldom played (glossary.py).

import { DATA, cardText, el, splitCards } from "./common.js";

/** The warning for a node, or for anything else with its `probability`; false if it needs none. */
export function reachWarning({ probability, lowReach = probability < DATA.reach.low }) {
  return lowReach && (probability ? DATA.reach.rarely : DATA.reach.never);
}

export const classMeaning = (name) => DATA.classes[name][0];

function classList(title, rule, names) {
  const cards = (text) => splitCards(text).map(cardText);
  const entry = (name) => {
    const [meaning, hand, board] = DATA.classes[name];
    const example = el("small", {}, cards(hand), " on ", cards(board));
    return [el("dt", {}, name), el("dd", {}, meaning, example)];
  };
  return el(
    "section",
    {},
    el("h2", {}, title),
    el("p", {}, rule),
    el("dl", {}, names.map(entry)),
  );
}

function explainClasses() {
  const made =
    "A hand is in the first class that it fits, and is credited only with what its own cards " +
    "add: on K-K-7, A-Q is ace high.";
  const draws =
    "Every hand is also in one of these, until the river. Several made hands add up in a " +
    "filter, as do several draws, and a hand must then fit both lists.";
  const dialog = el(
    "dialog",
    { id: "classes", "aria-label": "Classes of hand", onclose: () => dialog.remove() },
    el("form", { method: "dialog" }, el("button", { class: "button" }, "Close")),
    el(
      "div",
      {},
      classList("Made hands", made, DATA.madeHands),
      classList("Draws", draws, DATA.draws),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}

/** A button that explains every class, as a touch screen shows no tooltips. */
export function classHelp(key) {
  const label = "What the classes mean";
  const attributes = { class: "explain", "data-key": `explain ${key}`, onclick: explainClasses };
  return el("button", { ...attributes, title: label, "aria-label": label }, "?");
}
