// Where a review's losses are, and how they move from session to session.

import { actionName, el, fixed, stackedBar, svg, swatch } from "../view/common.js";
import { whole } from "./hand_list.js";

const SPLITS = { street: "Street", error: "Kind of error", pot: "Kind of pot", seat: "Seat" };
const STREET_COLOURS = { preflop: "#3a68c8", flop: "#34b2a0", turn: "#f0b042", river: "#ba3636" };
const LOSS_COLOUR = "#e07030";
const TREND_SESSIONS = 12;
const SHORT_SESSION = 50; // hands

export const handsText = (count) => `${whole(count)} hand${count === 1 ? "" : "s"}`;
export const focusName = (focus) => actionName(focus.replace(/^\w+ /, ""));

/** A session's day and its hour, or else the name of its file. */
export function sessionName({ name }) {
  const [, day, hour] = name.match(/^(\d{4}-\d\d-\d\d) (\d\d:\d\d)$/) ?? [];
  if (!day) return [name.split(/[/\\]/).pop(), ""];
  const style = { day: "numeric", month: "short" };
  const date = new Date(`${day}T12:00`);
  const year = date.getFullYear() === new Date().getFullYear() ? "" : ` ’${day.slice(2, 4)}`;
  return [date.toLocaleDateString("en-GB", style) + year, hour];
}

/** In bb/100. A `focus` is a row of the totals, as in "street flop". */
function lossIn(totals, focus) {
  if (!focus) return totals.loss_bb_per_100;
  const [, split, name] = focus.match(/^(\w+) (.*)/);
  return totals[`by_${split}`].find((row) => row.name === name)?.loss_bb_per_100 ?? 0;
}

function headlineTiles(totals, partial) {
  const money = Object.entries(totals.loss).map(([sign, lost]) => sign && sign + fixed(lost, 2));
  const tile = (name, figure, more) =>
    el("div", {}, el("dt", {}, name), el("dd", {}, figure, " ", el("small", {}, more)));
  const share = (grade) => {
    const count = totals.grades[grade];
    return [whole(count), totals.decisions > 0 && `${fixed((100 * count) / totals.decisions, 1)}%`];
  };
  return el(
    "dl",
    { class: "panel headline" },
    tile(
      `Estimated EV lost${partial ? " so far" : ""}`,
      fixed(totals.loss_bb_per_100, 1),
      "bb/100",
    ),
    tile(
      `In ${handsText(totals.rated_hands)}`,
      fixed(totals.loss_bb, 1),
      ["bb", ...money.filter(Boolean)].join(" · "),
    ),
    tile("Good decisions", ...share("good")),
    tile("Inaccuracies", ...share("inaccuracy")),
    tile("Mistakes", ...share("mistake")),
    tile("Blunders", ...share("blunder")),
  );
}

/** One hand can make any rate in a short session, so those set no scale and no trend. */
function tellingSessions(sessions) {
  const long = sessions.filter((each) => each.rated_hands >= SHORT_SESSION);
  return long.length > 1 ? long : sessions;
}

function sessionChart(sessions, { focus, session: chosen }, change) {
  const telling = tellingSessions(sessions);
  const most = Math.max(...telling.map((each) => lossIn(each, focus)), 1e-9);
  const column = (session) => {
    const [loss, [day, hour]] = [lossIn(session, focus), sessionName(session)];
    const colours = session.by_street.map(({ name }) => STREET_COLOURS[name]);
    const losses = session.by_street.map((row) => row.loss_bb);
    const bar = focus ? stackedBar([1], [LOSS_COLOUR]) : stackedBar(losses, colours);
    bar.style.height = `calc(${Math.min(1, loss / most)} * (100% - 18px))`;
    const pressed = session.name === chosen;
    const attributes = {
      class: telling.includes(session) ? null : "short",
      "data-key": `session ${session.name}`,
      "aria-pressed": pressed,
      title: `${session.name}: ${fixed(loss, 1)} bb/100 in ${handsText(session.rated_hands)}`,
      onclick: () => change({ session: pressed ? null : session.name }),
    };
    return el(
      "button",
      attributes,
      el("span", { class: "column" }, el("b", {}, fixed(loss, 1)), bar),
      el("span", {}, day, " ", el("small", {}, hour)),
      el("small", {}, handsText(session.rated_hands)),
    );
  };
  const key = ([name, colour]) => el("small", {}, swatch(colour), actionName(name));
  const title = focus ? `${focusName(focus)}: loss by session` : "Loss by session";
  return el(
    "section",
    { class: "panel sessions" },
    el(
      "h2",
      {},
      title,
      el("small", { class: "unit" }, "in bb/100; click one to see it alone"),
      !focus && Object.entries(STREET_COLOURS).map(key),
    ),
    el("div", { class: "session-columns" }, el("div", {}, sessions.map(column))),
  );
}

function trendLine(sessions, focus) {
  const losses = tellingSessions(sessions)
    .slice(-TREND_SESSIONS)
    .map((each) => lossIn(each, focus));
  const most = Math.max(...losses, 1e-9);
  const points = losses.map((loss, i) => [
    3 + (54 * i) / (losses.length - 1),
    14 - (11 * loss) / most,
  ]);
  const [cx, cy] = points.at(-1);
  const words = `By session: ${losses.map((loss) => fixed(loss, 1)).join(", ")}`;
  return svg(
    "svg",
    { viewBox: "0 0 60 17", role: "img" },
    svg("title", {}, words),
    svg("polyline", { points: points.join(" ") }),
    svg("circle", { cx, cy, r: 2 }),
  );
}

function splitTable(split, totals, sessions, state, change) {
  const [rows, trend] = [totals[`by_${split}`], sessions.length > 1];
  const most = Math.max(...rows.map((row) => row.loss_bb));
  const line = ({ name, decisions, errors, loss_bb: loss, loss_bb_per_100: rate }) => {
    const focus = `${split} ${name}`;
    const pressed = state.focus === focus;
    return el(
      "tr",
      { onclick: () => change({ focus: pressed ? null : focus, list: "all" }) },
      el(
        "td",
        { class: "name" },
        el("button", { "data-key": focus, "aria-pressed": pressed }, actionName(name)),
      ),
      [whole(decisions), whole(errors), fixed(rate, 1)].map((text) => el("td", {}, text)),
      el("td", { class: "wide" }, stackedBar([most - loss, loss], ["none", LOSS_COLOUR])),
      trend && el("td", { class: "trend" }, trendLine(sessions, focus)),
    );
  };
  const headings = [
    SPLITS[split],
    "Decisions",
    "Errors",
    "bb/100",
    "",
    ...(trend ? ["Trend"] : []),
  ];
  const head = headings.map((text, i) => el("th", { class: i ? null : "name" }, text));
  const table = el(
    "table",
    {},
    el("thead", {}, el("tr", {}, head)),
    el("tbody", {}, rows.map(line)),
  );
  return el("section", { class: "panel losses" }, table);
}

/** Of the session that `state` names, or of all. `change` is given changes to `state`. */
export function overviewPanels({ summary, sessions: all, assumed, partial }, state, change) {
  const sessions = all.filter((each) => each.rated_hands);
  const totals = all.find((each) => each.name === state.session) ?? summary;
  if (!summary.rated_hands) {
    const words = partial ? "The totals come with the first grades." : "No hand was graded.";
    return el("p", { class: "panel message" }, words);
  }
  const decisions = totals.unsure === 1 ? "decision" : "decisions";
  const leftOut =
    `Left out of the totals: ${whole(totals.unsure)} unsure ${decisions} ` +
    `(${fixed(totals.unsure_loss_bb, 1)} bb) and ${whole(totals.ungraded)} not graded.`;
  const point = ([text, count]) => el("li", {}, el("b", {}, handsText(count)), text);
  const ontoggle = ({ target }) => (state.assumed = target.open);
  return [
    headlineTiles(totals, partial),
    sessions.length > 1 && sessionChart(sessions, state, change),
    el(
      "div",
      { class: "loss-tables" },
      Object.keys(SPLITS).map((split) => splitTable(split, totals, sessions, state, change)),
    ),
    el(
      "details",
      { class: "assumed", open: state.assumed ? "" : null, ontoggle },
      el("summary", { "data-key": "assumed" }, leftOut, " ", el("u", {}, "What was assumed")),
      el("ul", {}, assumed.length ? assumed.map(point) : el("li", {}, "Nothing more.")),
    ),
  ];
}
