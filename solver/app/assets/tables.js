// The tables that the server knows, the choice among them, and the wait for one to be solved.

import { button, el, short } from "../view/common.js";
import { browserMemory, get, post } from "./api.js";
import { count, heading, pause, trying } from "./widgets.js";

const SEATS = { hu: "Heads-up", "3max": "3-max", "6max": "6-max", "9max": "9-max" };
const MILLISECONDS_BETWEEN_LOOKS = 100;

export const shelf = { tables: [], drafts: [], first: null };
export const loadShelf = async () => Object.assign(shelf, await get("tables"));
export const tableById = (id) => shelf.tables.find((table) => table.id === id);
export const lastTable = () => (tableById(browserMemory.get("table")) ?? tableById(shelf.first)).id;

/** A ready table's name in words. */
export function tableTitle({ name, ready }) {
  const [, seats, stack, more] = (ready && name.match(/^(\w+)-(\d+)bb(?:-(\w+))?$/)) || [];
  return seats ? `${SEATS[seats]}, ${stack} bb${more ? `, with ${more}` : ""}` : name;
}

/** Of those that `fits`. A draft's value is `draft ID`. */
export function tableChoice(current, choose, { fits = () => true, drafts = [] } = {}) {
  const tables = shelf.tables.filter(fits);
  const option = (table) => el("option", { value: table.id }, tableTitle(table));
  const draft = ({ id, name }) => el("option", { value: `draft ${id}` }, name || "New table");
  const group = (label, options) => options.length > 0 && el("optgroup", { label }, options);
  const ready = ([start, label]) =>
    group(label, tables.filter((table) => table.ready && table.name.startsWith(start)).map(option));
  const list = el(
    "select",
    { "aria-label": "Table", "data-key": "table", onchange: () => choose(list.value) },
    group("Your tables", tables.filter((table) => !table.ready).map(option)),
    group(
      "Not solved yet",
      drafts.filter(({ id, edited }) => edited || current === `draft ${id}`).map(draft),
    ),
    Object.entries(SEATS).map(ready),
  );
  list.value = current;
  return list;
}

function solvingNote(table) {
  const gain = Number.isFinite(table.gain) && ` · largest gain ${short(table.gain, 2)} bb/100`;
  const words = table.compiling
    ? "The first solve compiles the engine, once."
    : table.iterations
      ? [count(table.iterations, "iteration"), gain]
      : "Getting ready…";
  return [
    heading(el("i", { class: "spinner" }), `Solving ${tableTitle(table)}`),
    el("progress", { value: table.done ?? 0, "aria-label": "Progress" }),
    el("p", {}, words),
  ];
}

/**
 * A table's status once it has been solved or has failed. Meanwhile `draw` gets a note on its
 * progress. Null if it is no longer `wanted()`.
 */
export async function whenSolved(id, wanted, draw) {
  const [progress, stop] = [el("div", { class: "solving" }), () => post(`tables/${id}/stop`)];
  const note = el(
    "section",
    { class: "panel empty-note" },
    progress,
    el("p", {}, "A table is solved once, and then kept in the app’s folder."),
    button("Stop, and show it as it is", trying(stop), { "data-key": "stop table" }),
  );
  for (;;) {
    const table = await get(`tables/${id}`);
    if (!wanted()) return null;
    if (table.state !== "running") return table;
    progress.replaceChildren(...solvingNote(table));
    if (!note.isConnected) draw(note);
    await pause(MILLISECONDS_BETWEEN_LOOKS);
  }
}
