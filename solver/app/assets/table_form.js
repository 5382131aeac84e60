// The form for a table of the user's own. Its fields are the keys of a table file.

import { button, byId, choice, el, facts, show } from "../view/common.js";
import { newId, get, post, request } from "./api.js";
import { keyField, textBox } from "./fields.js";
import { flush, keep, unsent } from "./outbox.js";
import { followRoute } from "./session.js";
import { lockEditor, lockOf } from "./table_locks.js";
import { tableTitle } from "./tables.js";
import { ask, complain, heading, pause, primary, singly, trying } from "./widgets.js";
import { sentence } from "./wording.js";

const SEAT_NAMES = ["UTG", "UTG1", "UTG2", "LJ", "HJ", "CO", "BTN", "SB", "BB"];
const SIZES = {
  open: "Open",
  "3bet": "3-bet",
  "4bet": "4-bet",
  "5bet": "5-bet",
  per_caller: "Per caller",
};
const USUAL = { open: "2.5", "3bet": "3.5x", "4bet": "2.3x", "5bet": "a", per_caller: "0" };
const UNSHOWN = ["allin_threshold", "postflop"];
const MILLISECONDS_TO_CHECK = 150;

const writer = newId();
let [draft, form, checks] = [null, null, 0]; // the draft has its `id` and `revision`

const seatsOf = ({ seats }) => SEAT_NAMES.slice(-seats);
const only = (object, wanted) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => wanted(key)));

/** Every part that has fields is there, and lists are text. */
function formOf(keys, name) {
  const { version, icm = {}, blinds, ...table } = structuredClone(keys);
  const text = (list) => list?.join(", ");
  const rake = { ...table.rake };
  if (typeof rake.rate === "number") rake.rate = `${Number((100 * rake.rate).toPrecision(12))}%`;
  return {
    name,
    game: keys.icm ? "tournament" : "cash",
    small_blind: blinds?.[0],
    table: {
      stacks: {},
      locks: [],
      ...table,
      straddle: text(table.straddle),
      rake,
      icm: { payouts: text(icm.payouts), others: text(icm.others), bounties: icm.bounties ?? {} },
    },
  };
}

/** What belongs to another game, or to a seat that is gone, stays in the form but is not sent. */
function keysOf({ table, game, small_blind: small }) {
  const seated = (key) => !SEAT_NAMES.includes(key) || seatsOf(table).includes(key);
  const { icm, rake, ...keys } = table;
  const prizes = { payouts: "", ...icm, bounties: only(icm.bounties, seated) };
  return {
    ...keys,
    blinds: small === undefined ? undefined : [small, 1],
    straddle: keys.straddle?.split(/,\s+|\s+/),
    stacks: only(keys.stacks, seated),
    sizes: only(keys.sizes, seated),
    limps: keys.limps.filter(seated),
    cold_calls: keys.cold_calls.length ? keys.cold_calls.filter(seated) : "none",
    ...(game === "cash" ? Object.keys(rake).length > 0 && { rake } : { icm: prizes }),
  };
}

/** Begins a draft, from a table or afresh. With a `node`, that decision is locked in it. */
export async function editTable(from, node) {
  const fresh = { seats: 6, stack: 100, sizes: {}, limps: [], cold_calls: ["BTN", "BB"] };
  const base = from ? tableTitle(from).replace(/, (locked|edited)$/, "") : "My table";
  const made = formOf(from?.table ?? fresh, from ? `${base}, ${node ? "locked" : "edited"}` : base);
  if (node) {
    const others = made.table.locks.filter(({ line }) => line !== node.named_line);
    Object.assign(made, { line: node.line, lock: others.length });
    made.table.locks = [...others, lockOf(node)];
  }
  [draft, form] = [
    { id: newId(), revision: 0 },
    { ...made, edited: false },
  ];
  await keepForm();
  history.pushState(null, "", `/?screen=table&draft=${draft.id}`);
  await followRoute();
}

function keepForm() {
  const [own, body] = [draft, { form, writer, revision: draft.revision }];
  return keep(`table ${own.id}`, `table-drafts/${own.id}`, body, (kept) => {
    const copied = kept.id !== own.id && location.search.includes(own.id);
    Object.assign(own, kept);
    if (copied) history.replaceState(null, "", `/?screen=table&draft=${own.id}`);
  });
}

const verdict = el("div", { class: "verdict", role: "status" });
let locks;

async function check() {
  const [number, sheet] = [++checks, byId("table").firstChild];
  sheet.setAttribute("aria-busy", true);
  await pause(MILLISECONDS_TO_CHECK);
  if (number !== checks) return;
  const read = await post("tables/check", { table: keysOf(form) });
  if (number !== checks) return;
  show(verdict, read.error ? el("p", { class: "error" }, sentence(read.error)) : facts(read.facts));
  solveButton.disabled = Boolean(read.error);
  locks.showRead(read.locks);
  sheet.setAttribute("aria-busy", false);
}

function changed() {
  form.edited = true;
  keepForm();
  check().catch(complain);
}

async function dropDraft(address) {
  await flush();
  await request("DELETE", `table-drafts/${draft.id}`);
  draft = null;
  history.replaceState(null, "", address);
  followRoute().catch(complain); // which takes as long as the solve
}

export const solveTableForm = trying(
  singly(async () => {
    if (!solveButton.isConnected) return;
    const { id } = await post("tables", { table: keysOf(form), name: form.name, rename: true });
    await dropDraft(`/?screen=table&table=${id}#${encodeURI(form.line ?? "")}`);
  }),
);
const solveButton = primary("Solve", solveTableForm, { title: "Ctrl+Enter" });

function discard() {
  const drop = () => dropDraft("/?screen=table");
  if (!form.edited) return drop();
  return ask("Discard this table?", el("p", {}, "It has not been solved."), "Discard", drop);
}

function seatRows(table, prizes) {
  const box = (owner, key, field, placeholder) =>
    keyField(owner, key, [field, String(placeholder ?? "")], changed, field).lastChild;
  const tick = (key, seat) => {
    const onchange = () => {
      table[key] = [
        ...table[key].filter((each) => each !== seat),
        ...(input.checked ? [seat] : []),
      ];
      changed();
    };
    const about = {
      "aria-label": `${seat} ${key.replace("_", " ")}`,
      "data-field": `${key} ${seat}`,
    };
    const input = el("input", { type: "checkbox", ...about, onchange });
    input.checked = table[key].includes(seat);
    return input;
  };
  const row = (cells) =>
    el(
      "tr",
      {},
      cells.map((cell, i) => el("td", { class: i ? null : "name" }, cell)),
    );
  const seatRow = (seat) => {
    const own = (table.sizes[seat] ??= {});
    return row([
      seat,
      box(table.stacks, seat, `${seat} stack`),
      ...Object.keys(SIZES).map((key) => box(own, key, `${seat} ${key}`)),
      tick("limps", seat),
      tick("cold_calls", seat),
      ...(prizes ? [box(table.icm.bounties, seat, `${seat} bounty`)] : []),
    ]);
  };
  const all = Object.keys(SIZES).map((key) => box(table.sizes, key, key, USUAL[key]));
  const headings = [
    "",
    "Stack",
    ...Object.values(SIZES),
    "Limps",
    "Cold calls",
    ...(prizes ? ["Bounty"] : []),
  ];
  return el(
    "table",
    { class: "by-seat" },
    el(
      "thead",
      {},
      el(
        "tr",
        {},
        headings.map((name) => el("th", {}, name)),
      ),
    ),
    el(
      "tbody",
      {},
      row(["All", box(table, "stack", "stack", 100), ...all]),
      seatsOf(table).map(seatRow),
    ),
  );
}

function drawForm() {
  const { table } = form;
  const prizes = form.game === "tournament";
  const set = (owner, key, read) => (value) => {
    owner[key] = read(value);
    drawForm();
    changed();
  };
  const field = (owner, key, ...words) => keyField(owner, key, words, changed);
  const counts = Object.fromEntries(
    [2, 3, 4, 5, 6, 7, 8, 9].map((seats) => [seats, String(seats)]),
  );
  const kept = UNSHOWN.filter((key) => table[key] && table[key] !== "play");
  const named = (name) => changed((form.name = name));
  const fields = el(
    "section",
    { class: "panel table-fields" },
    el(
      "div",
      { class: "tools" },
      textBox("name", "Name", form.name, named, { class: "title" }),
      choice(
        "Game",
        { cash: "Cash or chips", tournament: "Tournament" },
        form.game,
        set(form, "game", String),
      ),
      el("span", { class: "heading" }, "Seats"),
      choice("Seats", counts, table.seats, set(table, "seats", Number)),
    ),
    el(
      "div",
      { class: "fields" },
      field(form, "small_blind", "Small blind", "0.5"),
      field(table, "ante", "Ante", "none", "What every seat pays"),
      field(table, "bb_ante", "Big-blind ante", "none", "What the big blind pays for the table"),
      field(table, "straddle", "Straddle", "none", "What the first seat posts"),
      field(
        table,
        "max_players",
        "Most in a pot",
        "all",
        "Fewer make a large table quicker to solve",
      ),
    ),
    el(
      "div",
      { class: "fields" },
      prizes
        ? [
            field(table.icm, "payouts", "Prizes, from the first place down", "50, 30, 20"),
            field(table.icm, "others", "Stacks at other tables", "none"),
          ]
        : [
            field(table.rake, "rate", "Rake", "none, or as in 5%"),
            field(table.rake, "cap", "Rake cap", "none"),
          ],
    ),
    heading(
      "Stacks and raises",
      el(
        "small",
        {},
        "In big blinds. A raise is a total, a multiple such as 3x, or “a” for all-in. A blank follows All.",
      ),
    ),
    el("div", { class: "scroll" }, seatRows(table, prizes)),
    kept.length > 0 &&
      el(
        "small",
        {},
        `Kept as it was: ${JSON.stringify(only(table, (key) => kept.includes(key)))}`,
      ),
    el(
      "div",
      { class: "go" },
      verdict,
      el("div", { class: "buttons" }, button("Discard", trying(discard)), solveButton),
    ),
  );
  show(byId("table"), el("div", { class: "table-form" }, fields, locks.element));
}

export async function showTableForm(id) {
  if (draft?.id !== id) {
    const [waiting] = unsent(`table ${id}`);
    const { form: kept, revision } = waiting ?? (await get(`table-drafts/${id}`));
    [draft, form] = [{ id, revision }, kept];
  }
  locks = lockEditor(form, changed);
  show(verdict);
  drawForm();
  await check();
}
