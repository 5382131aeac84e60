// Small pieces that several screens use.

import { actionName, button, byId, cardFace, cardText, el, short, show } from "../view/common.js";
import { isCard } from "../view/model.js";
import { Refusal } from "./api.js";

export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
export const sentence = (text) => text.replace(/^(oop|ip|.)/, (start) => start.toUpperCase());
export const signed = (text) => (Number.parseFloat(text) > 0 ? `+${text}` : text.replace("-", "−"));
export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const comboIndex = ([high, low]) => (high * (high - 1)) / 2 + low;
export const cardRow = (cards) => el("span", { class: "cards" }, cards.map(cardFace));
export const primary = (label, onclick, more) =>
  button(label, onclick, { class: "button primary", ...more });
export const heading = (title, ...more) => el("h2", {}, title, more);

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
  show(
    dialog,
    el("form", { onsubmit }, el("h2", { id: "question-title" }, title), content, problem, buttons),
  );
  dialog.showModal();
}
