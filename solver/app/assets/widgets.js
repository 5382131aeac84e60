// Small pieces that several screens use.

import {
  RANKS,
  SUITS,
  actionName,
  button,
  byId,
  cardFace,
  cardText,
  el,
  short,
  show,
  splitCards,
} from "../view/common.js";
import { gridCell, isCard } from "../view/model.js";
import { Refusal } from "./api.js";
import { sentence } from "./wording.js";

const OFFER_MILLISECONDS = 10_000;
const DOUBLE_CLICK_MILLISECONDS = 500;

export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
export const signed = (text) => (Number.parseFloat(text) > 0 ? `+${text}` : text.replace("-", "−"));
export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const comboIndex = ([high, low]) => (high * (high - 1)) / 2 + low;
export const cardRow = (cards) => el("span", { class: "cards" }, cards.map(cardFace));
export const primary = (label, onclick, more) =>
  button(label, onclick, { class: "button primary", ...more });
export const heading = (title, ...more) => el("h2", {}, title, more);

/** The place of two cards in the grid. */
export function cellOf(cards) {
  const number = (card) => 4 * RANKS.indexOf(card[0]) + SUITS.indexOf(card[1]);
  return gridCell(
    ...splitCards(cards)
      .map(number)
      .sort((one, other) => other - one),
  );
}

export const whenText = (seconds) =>
  new Date(1000 * seconds).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function bytesText(bytes) {
  const [unit, scale] = [
    ["TB", 1e12],
    ["GB", 1e9],
    ["MB", 1e6],
  ].find(([, size]) => bytes >= size) ?? ["kB", 1e3];
  return `${short(bytes / scale, 3)} ${unit}`;
}

/** A line in words, with its cards in colour. */
export function lineText(line) {
  const word = (step, i) => [i > 0 && " › ", isCard(step) ? cardText(step) : actionName(step)];
  return line ? line.split("/").map(word) : "First decision";
}

export function checkbox(label, checked, onchange) {
  const box = el("input", {
    type: "checkbox",
    "data-key": label,
    onchange: () => onchange(box.checked),
  });
  box.checked = checked;
  return el("label", { class: "check" }, box, label);
}

/** `options` is a list of [value, label]. */
export function dropdown(label, options, current, choose) {
  const attributes = { "aria-label": label, "data-key": label, onchange: () => choose(list.value) };
  const list = el(
    "select",
    attributes,
    options.map(([value, text]) => el("option", { value }, text)),
  );
  list.value = current;
  return list;
}

export function banner(kind, content, onDismiss) {
  const dismiss = { class: "dismiss", "aria-label": "Dismiss", onclick: onDismiss };
  return el("div", { class: `banner ${kind}` }, el("div", {}, content), el("button", dismiss, "×"));
}

export function complain(error) {
  if (!(error instanceof Refusal)) reportError(error);
  if (error.status === 401) return; // the page is about to say how to get in
  show(
    byId("alert"),
    banner("bad", sentence(error.message), () => show(byId("alert"))),
  );
}

/** A handler whose failure is shown to the user. */
export function trying(action) {
  return async (...given) => {
    try {
      show(byId("alert"));
      await action(...given);
    } catch (error) {
      complain(error);
    }
  };
}

/** An action that does nothing while it is already under way. */
export function singly(action) {
  let busy = false;
  return async (...given) => {
    if (busy) return;
    busy = true;
    try {
      await action(...given);
    } finally {
      busy = false;
    }
  };
}

// These act at once and put something else under the pointer, so the second half of a double
// click on one is dropped, wherever it lands. Only a click knows that it is the second.
const ONE_CLICK = ".primary, .move, .entry, .ready, .dismiss, .link, .once, #controls .button";
let lastClick = null; // if it was on one of those

function dropEcho(event) {
  const { timeStamp, clientX: x, clientY: y } = event;
  const near = lastClick && Math.hypot(x - lastClick.x, y - lastClick.y) < 5;
  const soon = near && timeStamp - lastClick.timeStamp < DOUBLE_CLICK_MILLISECONDS;
  if (event.type === "pointerdown") return soon && event.stopPropagation();
  if (event.detail > 1 && lastClick) {
    event.stopPropagation();
    return event.preventDefault();
  }
  lastClick = event.target.closest(ONE_CLICK) && { timeStamp, x, y };
}
for (const name of ["pointerdown", "click"]) addEventListener(name, dropEcho, true);
// A key that is held down would press a button again and again.
addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter" && event.target.matches("button"))
    event.preventDefault();
});

let offerTimer;

/** Says what was just done, with a button that takes it back. */
export function offer(words, verb, act) {
  const withdraw = () => show(byId("offer"));
  const onclick = trying(() => {
    withdraw();
    return act();
  });
  const accept = verb && button(verb, onclick, { class: "link", "data-key": `offer ${verb}` });
  show(byId("offer"), el("span", {}, words, accept));
  clearTimeout(offerTimer);
  offerTimer = setTimeout(withdraw, OFFER_MILLISECONDS);
}

const waits = new Set();

/** Say what is going on, if it takes long enough to notice. */
export async function working(words, promise) {
  const wait = { words };
  const draw = () => {
    const [first] = waits;
    show(byId("working"), first && el("span", {}, el("i", { class: "spinner" }), first.words));
  };
  const timer = setTimeout(() => waits.add(wait) && draw(), 250);
  try {
    return await promise;
  } finally {
    clearTimeout(timer);
    if (waits.delete(wait)) draw();
  }
}

let pointerDown = false;
addEventListener("pointerdown", (event) => (pointerDown = !event.target.closest("select")), true);
for (const name of ["pointerup", "pointercancel", "contextmenu", "blur"])
  addEventListener(name, () => setTimeout(() => (pointerDown = false)));

/** Wait before drawing something that the user did not ask for, or it could swallow a click. */
export async function handsOff() {
  while (pointerDown) await pause(30);
}

/** Draw a container again only if what it depends on has changed. */
export function showIfChanged(container, dependsOn, draw) {
  const signature = JSON.stringify(dependsOn);
  if (container.dataset.shows !== signature) show(container, draw());
  container.dataset.shows = signature;
}

/** A dialog that stays open, showing the reason, for as long as `act` fails. */
export function ask(title, content, verb, act) {
  const [dialog, problem] = [byId("question"), el("p", { class: "error", role: "alert" })];
  const confirm = el("button", { class: "button primary" }, verb);
  const onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await act();
      dialog.close();
    } catch (error) {
      show(problem, sentence(error.message.replace(/^file: /, "the name ")));
    }
    confirm.disabled = false;
  };
  const cancel = button(verb ? "Cancel" : "Close", () => dialog.close(), { type: "button" });
  const buttons = el("div", { class: "buttons" }, cancel, verb && confirm);
  if (dialog.open) dialog.close();
  show(
    dialog,
    el("form", { onsubmit }, el("h2", { id: "question-title" }, title), content, problem, buttons),
  );
  dialog.showModal();
}
