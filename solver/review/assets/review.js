// The page of a review: where the EV went, the hands from the costliest down, and one's replay.

import {
  DATA,
  actionName,
  byId,
  choice,
  el,
  facts,
  fixed,
  show,
  stackedBar,
  unpack,
  warningList,
} from "./common.js";
import { cardsText, costliestDecision, gradeMark, replayView } from "./replay.js";
import { numberColumn, sortableTable } from "./table.js";

const TOTALS = DATA.summary;
// `filter` is a row of the totals, as in "street flop", and `open` a hand's place in the list.
const view = { split: "street", filter: null, list: "all", search: "", open: 0 };
const orders = { totals: { sign: -1 }, hands: { sign: -1 } };
const lists = { hands: [], skipped: [] };
const unpacked = new Map();

const whole = (count) => count.toLocaleString("en");
const figure = (digits) => (value) => fixed(value, digits);

/** A table in which a click anywhere on a row presses that row's button. */
function pressable(table) {
  table.onclick = ({ target }) => {
    if (!target.closest("button")) target.closest("tbody tr")?.querySelector("button")?.click();
  };
  return table;
}

function changeView(changes) {
  Object.assign(view, changes);
  drawTotals();
  drawList();
}

function drawTotals() {
  const rows = TOTALS[`by_${view.split}`];
  const most = Math.max(...rows.map((row) => row.loss_bb));
  const name = (row) => {
    const filter = `${view.split} ${row.name}`;
    const onclick = () => changeView({ filter: view.filter === filter ? null : filter, list: "all" });
    const attributes = { "data-key": filter, "aria-pressed": view.filter === filter, onclick };
    return el("button", attributes, actionName(row.name));
  };
  const bar = ({ loss_bb: loss }) => stackedBar([most - loss, loss], ["none", "rgb(224, 112, 48)"]);
  const columns = [
    { name: "", class: "name", cell: name },
    numberColumn("Decisions", (row) => row.decisions, whole),
    numberColumn("Errors", (row) => row.errors, whole),
    numberColumn("bb/100", (row) => row.loss_bb_per_100, figure(1)),
    { name: "Loss", class: "wide", cell: bar },
  ];
  const leftOut =
    `Left out of the totals: ${whole(TOTALS.unsure)} unsure ` +
    `(${fixed(TOTALS.unsure_loss_bb, 1)} bb), ${whole(TOTALS.ungraded)} not graded.`;
  show(
    byId("totals"),
    choice("Split", DATA.splits, view.split, (split) => changeView({ split, filter: null })),
    pressable(sortableTable({ columns, rows, order: orders.totals })),
    el("p", {}, el("small", {}, leftOut)),
  );
}

const LISTS = {
  all: (hand) => !view.filter || hand.in.includes(view.filter),
  unsure: (hand) => hand.unsure > 0,
  partly: (hand) => hand.status === "partly",
};
const matches = (texts) => texts.join(" ").toLowerCase().includes(view.search.trim().toLowerCase());

function handsTable() {
  const rows = lists.hands.filter(
    (hand) => LISTS[view.list](hand) && matches([hand.id, hand.cards, hand.board]),
  );
  const open = ({ place, id, cards }) => {
    const attributes = { "data-key": `hand ${place}`, "aria-pressed": place === view.open };
    const onclick = () => (location.hash = place + 1);
    return el("button", { ...attributes, title: id, onclick }, cards ? cardsText(cards) : "Unseen");
  };
  const mark = ({ grade, status }) =>
    status === "partly" && (grade ?? "good") === "good"
      ? el("span", { class: "grade" }, "Partly")
      : grade && gradeMark({ grade, sure: true });
  const columns = [
    { name: "Hand", class: "name", cell: open },
    { name: "Seat", class: "left", cell: (hand) => hand.seat },
    { name: "Board", class: "left", cell: (hand) => cardsText(hand.board) },
    { name: "", cell: mark },
    numberColumn("Loss", (hand) => hand.loss, figure(2), { hint: "In big blinds" }),
    numberColumn("Unsure", (hand) => hand.unsure, (loss) => loss > 0 && fixed(loss, 2)),
  ];
  return rows.length > 0 && pressable(sortableTable({ columns, rows, order: orders.hands }));
}

function skippedTable() {
  const rows = lists.skipped.filter(matches);
  const where = ([id, file, line]) => [id, el("br"), el("small", {}, `${file}:${line}`)];
  const columns = [
    { name: "Hand", class: "wraps", cell: where },
    { name: "Reason", class: "wraps", cell: (row) => row[3] },
  ];
  return rows.length > 0 && sortableTable({ columns, rows, order: {} });
}

const searchBox = el("input", {
  type: "search",
  placeholder: "A hand’s number, or cards such as AhKh",
  "aria-label": "Search the hands",
  oninput: () => {
    view.search = searchBox.value;
    byId("hands").lastChild.replaceWith(listTable());
  },
});

function listTable() {
  const table = view.list === "skipped" ? skippedTable() : handsTable();
  return table || el("p", { class: "message" }, "There are no such hands.");
}

function drawList() {
  const names = {
    all: view.filter ? `Losses: ${view.filter.replace(/^\w+ /, "")}` : "All hands",
    unsure: "Unsure",
    partly: `Partly graded ${whole(TOTALS.partly)}`,
    skipped: `Skipped ${whole(TOTALS.skipped)}`,
  };
  const tabs = choice("Hands", names, view.list, (list) => changeView({ list }));
  show(byId("hands"), tabs, searchBox, listTable());
}

/** The address is a hand's place in the list and perhaps a decision's, as in #3/2. */
async function followHash() {
  const address = location.hash;
  const [place, at] = address.slice(1).split("/").map((part) => parseInt(part) - 1);
  const open = lists.hands[place] ? place : 0;
  if (lists.hands.length) {
    const block = Math.floor(open / DATA.handsABlock);
    if (!unpacked.has(block)) unpacked.set(block, unpack(DATA.blocks[block]));
    const hand = (await unpacked.get(block)).hands[open % DATA.handsABlock];
    if (address !== location.hash) return;
    const pick = (other) => (location.hash = `${open + 1}/${other + 1}`);
    show(byId("replay"), replayView(hand, hand.decisions[at] ? at : costliestDecision(hand), pick));
    for (const each of byId("hands").querySelectorAll("tbody button"))
      each.setAttribute("aria-pressed", each.dataset.key === `hand ${open}`);
    const street = byId("replay").querySelector('.step:has([aria-pressed="true"])');
    if (street) street.parentNode.scrollLeft = street.offsetLeft - street.parentNode.offsetLeft;
    if (open !== view.open) street?.scrollIntoView({ block: "nearest" });
    view.open = open;
  } else show(byId("replay"), el("p", { class: "message" }, "No hand was graded."));
  document.body.dataset.line = address.slice(1);
}

async function startReview() {
  const { hands, skipped } = await unpack(DATA.list);
  Object.assign(lists, { hands: hands.map((hand, place) => ({ ...hand, place })), skipped });
  const lost = [`${fixed(TOTALS.loss_bb, 1)} bb`, ...DATA.money].join(", ");
  const headline = [
    ["Estimated EV lost", `${fixed(TOTALS.loss_bb_per_100, 1)} bb/100`],
    ["In all", lost],
    ["Inaccuracies", whole(TOTALS.grades.inaccuracy)],
    ["Mistakes", whole(TOTALS.grades.mistake)],
    ["Blunders", whole(TOTALS.grades.blunder)],
  ];
  const graded = whole(TOTALS.ok + TOTALS.partly);
  show(byId("count"), `Review of ${graded} of ${whole(TOTALS.hands)} hands`);
  show(byId("headline"), facts(headline));
  show(byId("warnings"), warningList(DATA.warnings));
  changeView({});
  addEventListener("hashchange", followHash);
  await followHash();
}

startReview();
