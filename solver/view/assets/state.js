// Where the reader is in the solve. The address holds the current line, so Back and links work.

import { byId, el, show } from "./common.js";
import { findPath, isCard, toggled } from "./model.js";

export const state = {
  steps: [], // the whole chosen line, which may go on past the current node
  path: [], // its nodes, from the root
  depth: 0, // the current node
  tab: "strategy",
  player: null, // null follows the player to act
  measure: "strategy",
  fullHeight: false,
  filter: {}, // see filter.js
};

// What the page or the app provides; see `startExplorer`.
export const host = {};

// Blocks unpack asynchronously, so changes wait their turn and fast typing keeps its order.
let pending = Promise.resolve();
export function enqueue(change) {
  pending = pending.then(change).catch(host.onError);
  return pending;
}

export const update = (changes) => enqueue(() => host.draw(changes));
export const goTo = (depth) => enqueue(() => moveTo(state.steps, depth));
export const play = (depth, step) => enqueue(() => take(depth, step));

/** Take an action or deal a card. Another card keeps the rest of the line, for comparing run-outs. */
export function take(depth, step) {
  const keep = isCard(step) || step === state.steps[depth];
  const steps = [
    ...state.steps.slice(0, depth),
    step,
    ...(keep ? state.steps.slice(depth + 1) : []),
  ];
  return moveTo(steps, depth + 1);
}

export async function moveTo(wanted, wantedDepth, remember = true) {
  const path = await findPath(host.streets, wanted, host.addsSizes);
  if (!host.isActive()) return; // the app has moved on meanwhile
  if (path.refusal) host.onError(path.refusal);
  if (path.refusal && remember) return;
  const steps = path.at(-1).line.split("/").filter(Boolean);
  const depth = Math.min(Math.max(wantedDepth, 0), steps.length);
  const address = `#${encodeURI(path[depth].line)}`;
  if (remember && address !== (location.hash || "#")) history.pushState(null, "", address);
  const tab = state.tab === "solve" ? "strategy" : state.tab;
  await host.draw({ steps, path, depth, tab, player: null });
  const current = byId("line").querySelector("[aria-current]");
  current.scrollIntoView({ block: "nearest", inline: "center" });
}

export async function followAddress() {
  const line = new URLSearchParams(`line=${location.hash.slice(1)}`).get("line");
  const steps = line.split("/").filter(Boolean);
  const onLine = steps.every((step, i) => step === state.steps[i]);
  await moveTo(onLine ? state.steps : steps, steps.length, false);
  if (state.depth < steps.length) announce(`This page has no “${steps[state.depth]}” here`);
}

export function toggleClass(key, index) {
  update({ filter: { ...state.filter, [key]: toggled(state.filter[key], index) } });
}

export function announce(words) {
  show(byId("toast"), el("span", {}, words));
}
