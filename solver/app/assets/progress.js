// What whole hands of practice have come to, by day and by kind of spot.

import { el, facts, fixed, percent, stackedBar, sum } from "../view/common.js";
import { plainTable } from "../view/table.js";
import { heading } from "./widgets.js";
import { capital } from "./wording.js";

const KINDS_LISTED = 5;

function totalOf(rows) {
  const added = (key) => [key, sum(rows.map((row) => row[key]))];
  return Object.fromEntries(["hands", "decisions", "good", "loss"].map(added));
}

/** [name, total], in the order in which the names first come. */
function totalsBy(rows, nameOf) {
  const groups = new Map();
  for (const row of rows) groups.set(nameOf(row), [...(groups.get(nameOf(row)) ?? []), row]);
  return [...groups].map(([name, group]) => [name, totalOf(group)]);
}

const kindOf = (row) => `${row.seat} · ${row.pot_kind} · ${capital(row.street)}`;
const costliest = (totals) => totals.sort(([, one], [, other]) => other.loss - one.loss);
const dayText = (day) =>
  new Date(`${day}T12:00`).toLocaleDateString(undefined, { dateStyle: "medium" });

function totalsTable(title, totals) {
  const row = ([name, { decisions, good, loss }]) => [
    name,
    String(decisions),
    stackedBar([decisions - good, good], ["var(--bad)", "var(--good)"]),
    percent(good / decisions),
    fixed(loss, 2),
    fixed(loss / decisions, 3),
  ];
  const headings = [title, "Decisions", "", "Good", "Lost, bb", "Mean"];
  return el("div", { class: "scroll", tabindex: 0 }, plainTable(headings, totals.map(row)));
}

function headline(rows) {
  const { hands, decisions, good, loss } = totalOf(rows);
  return facts([
    ["Hands", String(hands)],
    ["Decisions", String(decisions)],
    ["Good", percent(good / decisions)],
    ["Lost, bb", fixed(loss, 2)],
    ["Per hand", fixed(loss / hands, 2)],
  ]);
}

export function todayPanel({ today, rows }) {
  const own = rows.filter((row) => row.day === today);
  const lossy = costliest(totalsBy(own, kindOf)).filter(([, { loss }]) => loss >= 0.005);
  const entry = ([name, { loss }]) =>
    el("li", { class: "entry" }, el("span", {}, name), el("b", {}, `−${fixed(loss, 2)}`));
  return el(
    "section",
    { class: "panel list scores" },
    heading("Today"),
    headline(own),
    el("h3", { class: "heading" }, "Costliest kinds of spot"),
    el(
      "ul",
      {},
      lossy.length
        ? lossy.slice(0, KINDS_LISTED).map(entry)
        : el("li", { class: "message" }, "None yet."),
    ),
  );
}

export function progressView({ rows }) {
  if (!rows.length)
    return el("p", { class: "message" }, "Play a few hands, and your progress will be here.");
  const panel = (key, title, totals) =>
    el("section", { class: `panel by-${key}` }, totalsTable(title, totals));
  const by = (key) => costliest(totalsBy(rows, (row) => capital(row[key])));
  return el(
    "div",
    { class: "tallies" },
    el("section", { class: "panel list scores" }, heading("All your practice"), headline(rows)),
    panel(
      "day",
      "Day",
      totalsBy(rows, (row) => dayText(row.day)),
    ),
    panel("spot", "Kind of spot", costliest(totalsBy(rows, kindOf))),
    el(
      "div",
      {},
      panel("street", "Street", by("street")),
      panel("pot", "Pot", by("pot_kind")),
      panel("place", "Seat", by("seat")),
    ),
  );
}
