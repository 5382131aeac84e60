// Work on its way to the folder. The tab holds each change until the server has written it, so
// that neither a reload nor a failed write loses it.

import { byId, el } from "../view/common.js";
import { post, tabMemory } from "./api.js";
import { showIfChanged } from "./widgets.js";

const waiting = new Map(tabMemory.get("unsent")); // by slot: {path, body}, the latest of each
const listeners = new Map(); // by slot: what to do with the server's answer
let [sending, failure] = [null, null];

export const unsent = (start) =>
  [...waiting].filter(([slot]) => slot.startsWith(start)).map(([, { body }]) => body);

export function keep(slot, path, body, onKept) {
  waiting.set(slot, { path, body: structuredClone(body) });
  listeners.set(slot, onKept);
  tabMemory.set("unsent", [...waiting]);
  return flush();
}

async function sendAll() {
  const failed = new Map();
  const next = () => [...waiting].find(([, letter]) => !failed.has(letter));
  while (next()) {
    const [slot, letter] = next();
    try {
      const answer = await post(letter.path, letter.body);
      if (waiting.get(slot) === letter) waiting.delete(slot);
      tabMemory.set("unsent", [...waiting]);
      listeners.get(slot)?.(answer);
    } catch (error) {
      failed.set(letter, error);
    }
  }
  sending = null;
  failure = waiting.size > 0 && failed.get([...waiting.values()][0]).message;
  const cause = failure && failure.replace(/; choose another path$|\.$/, "");
  const words = `Your latest changes are not in the folder yet: ${cause}. Keep this tab open, and it will go on trying.`;
  showIfChanged(byId("unkept"), cause, () => cause && el("p", { class: "banner bad" }, words));
}

/** Ends when all that waits has been tried. */
export function flush() {
  if (waiting.size > 0) sending ??= sendAll();
  return sending;
}

addEventListener("beforeunload", (event) => failure && event.preventDefault());
