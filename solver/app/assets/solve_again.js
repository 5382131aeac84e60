// The buttons that solve a spot again with other locks.

import { button, el, show } from "../view/common.js";
import { isCard } from "../view/model.js";
import { post } from "./api.js";
import { app, currentSolve, startSolve } from "./session.js";
import { bytesText, complain, handsOff, primary, singly, trying } from "./widgets.js";

const plain = (locks) => locks.map(({ line, hands, strategy }) => ({ line, hands, strategy }));

const solveWith = singly(async (locks, method, line) => {
  const { spot, options, origin, given_notes: notes } = app.details;
  const solve = currentSolve();
  const base = solve.name.replace(/, (un)?locked( \d+)?$/, "");
  const earlier = app.solves.filter(
    (other) => other.name.startsWith(`${base}, `) && other.board === solve.board,
  ).length;
  const name = `${base}, ${locks.length ? "locked" : "unlocked"}${earlier ? ` ${earlier + 1}` : ""}`;
  const asked = { spot: { ...spot, locks: plain(locks) }, options, notes, origin, name, method };
  await startSolve({ ...asked, parent: solve.id }, "Building the tree…", { line, tab: "compare" });
});

let sized = {}; // {signature, size}: the last answer on what these locks would take

/** Locks can keep suits apart, and so the size depends on which hands they name. */
function sizeWith(locks) {
  const { id, spot, options } = app.details;
  const signature = JSON.stringify([id, locks.map(({ line, hands }) => [line, hands])]);
  if (sized.signature !== signature) {
    const asked = post("check", { spot: { ...spot, locks: plain(locks) }, options });
    sized = { signature, size: asked.then(({ size }) => size) };
    asked.catch(() => (sized = {}));
  }
  return sized.size;
}

function exactOffer(size, onclick, ready) {
  const needed = bytesText(size.total_bytes);
  const title = size.fits ? null : `Only ${bytesText(size.free_bytes)} of memory is free`;
  const attributes = { "data-key": "Solve exactly", disabled: ready && size.fits ? null : "" };
  return [
    button(`Solve exactly · ${needed}`, onclick, { ...attributes, title }),
    title && el("small", { class: "too-large" }, `${title}.`),
  ];
}

/** After a fast solve, a lock past the flop also gets the offer of an exact one. */
export function solveAgain(locks, line, { valid, changed }) {
  const solve = currentSolve();
  const start = (method) => trying(() => solveWith(locks, method, line));
  const again = primary("Solve again", start(solve.method), {
    disabled: valid && changed ? null : "",
  });
  const later = locks.some((lock) => lock.line.split("/").some(isCard));
  if (!(solve.quality.estimated && later)) return el("div", { class: "go" }, again);
  const exact = el("span", { class: "exact" });
  sizeWith(locks)
    .then(async (size) => {
      if (exact.isConnected) await handsOff();
      show(exact, size && exactOffer(size, start("exact"), valid));
    })
    .catch(complain);
  const words =
    "In a fast solve a lock past the flop acts from the turn on, and the flop does not adapt to " +
    "it. Solve again stays fast.";
  return [el("p", { class: "warning" }, words), el("div", { class: "go" }, exact, again)];
}
