// A box for a size that the solve lacks.

import { el } from "../view/common.js";

const HINT =
  "Type any size and press Enter: a total such as 7.5, a share of the pot such as 60%, " +
  "a multiple of the bet such as 3x, or “a” for all-in. Key s";

/** What was typed, as a step of a line. The server says if it is not legal. */
function asStep(typed, verb) {
  const text = typed
    .trim()
    .toLowerCase()
    .replace(/\s*bb$/, "")
    .replaceAll(/[/#]/g, " ");
  if (/^(a|all.?in)$/.test(text)) return "allin";
  return /^(bet|raise|call|limp)\b/.test(text) ? text : `${verb} ${text}`;
}

/** `verb` is `bet` or `raise`, and `onSize` gets the step. */
export function sizeBox(verb, example, onSize) {
  const box = el("input", {
    "data-key": "size",
    placeholder: example,
    spellcheck: "false",
    autocomplete: "off",
    onkeydown: (event) => event.key === "Escape" && box.blur(),
  });
  const onsubmit = (event) => {
    event.preventDefault();
    if (!box.value.trim()) return;
    box.blur(); // so that the keys work at the next decision
    onSize(asStep(box.value, verb));
  };
  const words = el("span", {}, verb === "bet" ? "Other bet" : "Other raise");
  return el("form", { class: "any-size", title: HINT, onsubmit }, el("label", {}, words, box));
}

export function focusSizeBox(screen, event) {
  const box = screen.querySelector(".any-size input");
  if (!box) return;
  event.preventDefault();
  box.select();
  box.focus();
}
