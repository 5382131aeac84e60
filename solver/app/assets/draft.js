// The spot in the form. Each one that is opened is a draft of its own in the folder, so opening
// another loses nothing.

import { browserMemory, get, newId, tabMemory } from "./api.js";
import { flush, keep, unsent } from "./outbox.js";
import { visit } from "./session.js";
import { offer } from "./widgets.js";
import { capital } from "./wording.js";

export const STREET_KEYS = ["flop", "turn", "river"];
const UNDOS_KEPT = 10;
const writer = newId();

// `form` is {name, spot, options, method, seats, notes, warnings, source, origin, edited, undo}.
// `onReplaced` is called when something other than the form's own fields has changed it.
export const draft = { id: null, revision: 0, form: null, onReplaced: () => {} };

export const draftName = ({ name, board, spot }) =>
  [name, board ?? spot.board].filter(Boolean).join(" · ") || "Unnamed spot";

let readyList;
export const readySpots = async () => (readyList ??= await get("ready"));

export function readyTitle(name) {
  const [, seats, kind] = name.match(/^(.*?)(?:-(\d)bet)?$/);
  const who = seats.includes("-vs-") ? seats.toUpperCase().replace("-VS-", " vs ") : capital(seats);
  return kind ? `${who}, ${kind}-bet` : who;
}

export const readyForm = ({ name, spot, seats, notes }) => ({
  name: readyTitle(name),
  spot,
  seats,
  notes,
});

export function blankForm() {
  const menu = () => ({ bet: "33%,75%", raise: "60%" });
  const sizes = Object.fromEntries(
    STREET_KEYS.map((street) => [street, { oop: menu(), ip: menu() }]),
  );
  return {
    name: "",
    spot: { board: "", oop: "", ip: "", pot: 100, stack: 400, chip: 1, force_allin: 0.2, sizes },
  };
}

function adopt({ id, revision, form = draft.form }) {
  Object.assign(draft, { id, revision, form });
  tabMemory.set("draft", id);
}

/** The server answers with another id if a second tab has changed this draft meanwhile. */
export function keepDraft() {
  const { id, revision, form } = draft;
  const onKept = (kept) => draft.form === form && adopt(kept);
  return keep(`draft ${id}`, `drafts/${id}`, { form, writer, revision }, onKept);
}

function whole(form) {
  return structuredClone({ options: {}, seats: [], notes: [], edited: false, undo: [], ...form });
}

let begun = 0; // a draft that is begun while another is being fetched takes its place

function begin(given) {
  begun++;
  adopt({ id: newId(), revision: 0, form: whole(given) });
  draft.form.spot.pot ??= "";
  return keepDraft();
}

/** False if the folder no longer has it. */
async function load(id, before = begun) {
  await flush();
  const [stranded] = unsent(`draft ${id}`);
  const kept = stranded ?? (await get(`drafts/${id}`).catch(unless404));
  if (begun !== before) return true;
  const same = kept && id === draft.id && (stranded || kept.revision <= draft.revision);
  if (kept && !same) adopt({ id, revision: kept.revision, form: whole(kept.form) });
  return Boolean(kept);
}

function unless404(error) {
  if (error.status !== 404) throw error;
}

/** This tab's draft as it now stands in the folder, or else the newest there, or a ready spot. */
export async function resumeDraft() {
  const [own, before] = [draft.id ?? tabMemory.get("draft"), begun];
  if (own && (await load(own))) return;
  if (draft.form) return keepDraft();
  const [newest] = await get("drafts");
  if (newest && (await load(newest.id, before))) return;
  const older = browserMemory.get("form"); // where the first release kept its one draft
  const first = older?.spot ? { ...older, edited: true } : readyForm((await readySpots())[0]);
  if (begun === before) await begin(first);
}

export async function openDraft(id) {
  await load(id);
  await visit("setup");
}

export async function editSpot(given) {
  const left = draft.id ?? tabMemory.get("draft");
  await begin(given);
  await visit("setup");
  const earlier = left && (await get("drafts")).find(({ id, edited }) => id === left && edited);
  if (earlier)
    offer(`${draftName(earlier)} is kept under Drafts.`, "Back to it", () => openDraft(left));
}

/** `source` marks notes that came with a file, which the user must not miss. */
export const editFile = ({ title, ...file }) =>
  editSpot({ ...file, name: title || file.name.replace(/\.\w+$/, ""), source: file.name });

export async function editSolve(id) {
  const { name, spot, options, method, origin, given_notes: notes } = await get(`solves/${id}`);
  await editSpot({ name, spot, options, method, origin, notes });
}

/** A place is a key of the form, such as `origin`, or of a part of it, such as `spot.oop`. */
function locate(place) {
  const [part, key] = place.split(".");
  return key ? [draft.form[part], key] : [draft.form, part];
}

function valuesAt(places) {
  const entry = (place) => {
    const [owner, key] = locate(place);
    return [place, structuredClone(owner[key]) ?? null];
  };
  return places.map(entry);
}

function remember(words, values) {
  draft.form.undo = [...draft.form.undo, { words, values }].slice(-UNDOS_KEPT);
}

function restore(values) {
  for (const [place, value] of values) {
    const [owner, key] = locate(place);
    if (value === null) delete owner[key];
    else owner[key] = value;
  }
  draft.onReplaced();
}

/** Call this before one click replaces what is at these places. */
export function undoable(words, ...places) {
  const { form } = draft;
  remember(words, valuesAt(places));
  offer(`${words}.`, "Undo", () => draft.form === form && undo());
}

/** It can be taken back in turn, as it may replace what was entered since. */
export function undo() {
  const { form } = draft;
  if (!form.undo.length) return;
  const { words, values } = form.undo.pop();
  const replaced = valuesAt(values.map(([place]) => place));
  restore(values);
  offer(`Undone: ${words}.`, "Redo", () => {
    if (draft.form !== form) return;
    remember(words, valuesAt(values.map(([place]) => place)));
    restore(replaced);
  });
}
