// The choice of a card, and the report over all of them. Their figures arrive a few cards at a time.

import {
  DATA,
  PLAYERS,
  RANKS,
  SIDES,
  SUITS,
  SUIT_SYMBOLS,
  actionColours,
  actionName,
  button,
  cardText,
  choice,
  el,
  mixText,
  percent,
  rangeChips,
  short,
  stackedBar,
  sum,
} from "../view/common.js";
import { reachWarning } from "../view/glossary.js";
import { DECK, actionLegend, cardPicker, nextStreet } from "../view/line.js";
import { enqueue, host, play, state, update } from "../view/state.js";
import { numberColumn, sortableTable } from "../view/table.js";
import { Refusal, download, fileName, get, tabMemory } from "./api.js";
import { app, currentSolve } from "./session.js";
import { isRunning } from "./status.js";
import { complain, count, handsOff, heading, pause } from "./widgets.js";

const MILLISECONDS_A_REQUEST = 15; // a card that is clicked waits behind one request
const MILLISECONDS_A_DRAWING = 300;
const SUIT_NAMES = { s: "Spades", h: "Hearts", d: "Diamonds", c: "Clubs" };

const reports = new WeakMap(); // by betting round, then by line and decision
const view = tabMemory.get("report") ?? { layout: "cards", after: "" };
const [cardOrder, kindOrder] = [
  { name: null, sign: -1 },
  { name: null, sign: -1 },
];

/** `after` is OOP's action before the decision that is reported, or empty for OOP's own. */
function reportAt(node, after) {
  if (!reports.has(node.street)) reports.set(node.street, new Map());
  const [known, key] = [reports.get(node.street), `${node.line} ${after}`];
  if (!known.has(key)) known.set(key, { after, player: after ? 1 : 0, actions: [], cards: {} });
  return known.get(key);
}

const cardsToCome = (node) => DECK.filter((card) => !node.board.includes(card));

function takeCards(node, after, { actions, cards }) {
  const report = reportAt(node, after);
  report.actions = actions;
  Object.assign(report.cards, cards);
}

async function fetchCards(solve, node, after, cards) {
  const got = await get(`solves/${solve.id}/runouts`, { line: node.line, after, cards });
  takeCards(node, after, got);
  if (got.not_kept) complain(new Refusal(`This report will not be kept: ${got.not_kept}`));
}

/** The cards that this tab, another or an earlier run of the app has worked out. */
async function fetchKept(solve, node) {
  const kept = await get(`solves/${solve.id}/report`, { line: node.line });
  for (const [after, got] of Object.entries(kept)) takeCards(node, after, got);
}

/** Each turn of a search is a solve, so all its decisions are fetched while the server holds it. */
const isDear = (solve, node) => solve.quality.estimated && node.board.length === 3;

const isWager = (action) => /^(bet|raise|allin)/.test(action);
const allBets = (actions, { frequencies }) =>
  sum(frequencies.filter((_, i) => isWager(actions[i])));

async function fillReport(solve, node, report) {
  const dear = isDear(solve, node);
  const watched = () => {
    const here = state.path[state.depth];
    const atNode = here?.street === node.street && here.line === node.line;
    return (
      app.screen === "explore" &&
      state.tab === "strategy" &&
      atNode &&
      (dear || view.after === report.after)
    );
  };
  const together = () => [report, ...(dear ? report.actions.map((a) => reportAt(node, a)) : [])];
  const missing = () =>
    cardsToCome(node).filter((card) => together().some((each) => !each.cards[card]));
  let [step, drawn] = [1, performance.now()];
  while (report.wanted && watched() && missing().length) {
    const [cards, began] = [missing().slice(0, step), performance.now()];
    await fetchCards(solve, node, report.after, cards);
    if (dear) for (const after of report.actions) await fetchCards(solve, node, after, cards);
    else step = Math.ceil((step * MILLISECONDS_A_REQUEST) / (performance.now() - began + 1));
    await handsOff();
    // A card that was picked meanwhile goes first, and then nothing is left to ask for or to draw.
    await enqueue(async () => {
      const more = missing().length > 0 && report.wanted;
      if (!watched() || (more && performance.now() - drawn < MILLISECONDS_A_DRAWING)) return;
      await host.draw({});
      drawn = performance.now();
    });
  }
}

/** Several cards as one, each weighted by the chance that it comes and the decision is reached. */
function meanRunout(rows) {
  const total = sum(rows.map((row) => row.chance));
  const mean = (value) =>
    sum(rows.map((row) => (total ? row.chance / total : 1 / rows.length) * value(row)));
  const both = (key) => ({ oop: mean((row) => row[key].oop), ip: mean((row) => row[key].ip) });
  const frequencies = rows[0].frequencies.map((_, i) => mean((row) => row.frequencies[i]));
  const warning = rows.every((row) => row.warning) && rows[0].warning;
  return { chance: total, frequencies, equity: both("equity"), ev: both("ev"), warning };
}

function cardKinds(board) {
  const rank = (card) => RANKS.indexOf(card[0]);
  const ranks = board.map(rank);
  const suited = (card) => board.filter((other) => other[1] === card[1]).length;
  const straightens = (cards) =>
    [...Array(10).keys()].filter(
      (low) =>
        new Set(
          cards
            .flatMap((r) => (r === 12 ? [0, 13] : [r + 1]))
            .filter((r) => r >= low && r < low + 5),
        ).size >= 3,
    ).length;
  return {
    Overcard: (card) => rank(card) > Math.max(...ranks),
    "Pairs the board": (card) => ranks.includes(rank(card)),
    "Flush card": (card) => suited(card) >= 2,
    "Straight card": (card) => straightens([...ranks, rank(card)]) > straightens(ranks),
    Undercard: (card) => rank(card) < Math.min(...ranks),
    ...Object.fromEntries(
      Object.entries(SUIT_NAMES).map(([suit, name]) => [name, (card) => card[1] === suit]),
    ),
  };
}

function reportTables(node, depth, report, rows) {
  const colours = actionColours(report.actions);
  const label = (row) =>
    row.label ??
    el(
      "button",
      { "data-key": `row ${row.card}`, onclick: () => play(depth, row.card) },
      cardText(row.card),
    );
  const byAction = (action, i) =>
    numberColumn(actionName(action), (row) => row.frequencies[i], percent, { colour: colours[i] });
  const mix = {
    name: "Strategy",
    class: "wide",
    cell: (row) => stackedBar(row.frequencies, colours),
  };
  const bets =
    report.actions.filter(isWager).length > 1
      ? [numberColumn("All bets", (row) => allBets(report.actions, row), percent)]
      : [];
  const values = [
    numberColumn(`${PLAYERS[0]} equity`, (row) => row.equity.oop, percent),
    numberColumn(`${PLAYERS[0]} EV`, (row) => row.ev.oop, rangeChips),
  ];
  const columns = [
    {
      name: "Card",
      class: "name",
      cell: label,
      value: (row) => 4 * RANKS.indexOf(row.card[0]) + SUITS.indexOf(row.card[1]),
    },
    mix,
    ...bets,
    ...report.actions.map(byAction).reverse(),
    ...values,
    numberColumn("IP EV", (row) => row.ev.ip, rangeChips),
  ];
  const kinds = Object.entries(cardKinds(node.board)).flatMap(([name, fits]) => {
    const some = rows.filter((row) => fits(row.card));
    return some.length
      ? [{ ...meanRunout(some), label: [name, el("small", {}, some.length)] }]
      : [];
  });
  const total = {
    ...meanRunout(rows),
    label: rows.length < cardsToCome(node).length ? "So far" : "All",
  };
  const column = ({ card, frequencies, warning }) =>
    el(
      "button",
      {
        class: warning ? "rare" : null,
        tabindex: -1,
        title: [card, ...mixText(report.actions, frequencies), warning || []].flat().join("\n"),
        onclick: () => play(depth, card),
      },
      stackedBar(frequencies, colours),
      el("span", { class: `suit-${card[1]}` }, card[0], el("br"), SUIT_SYMBOLS[card[1]]),
    );
  return el(
    "div",
    { class: "report" },
    el("div", { class: "columns" }, rows.map(column)),
    el(
      "section",
      { class: "panel by-card" },
      sortableTable({ columns, rows, total, order: cardOrder }),
    ),
    el(
      "section",
      { class: "panel by-kind" },
      sortableTable({
        columns: [{ name: "Kind of card", class: "name", cell: label }, mix, ...bets, ...values],
        rows: kinds,
        order: kindOrder,
      }),
    ),
  );
}

function downloadCsv(node, report, rows) {
  const figure = (value) => short(value, 7);
  const columns = {
    card: (row) => row.card,
    chance: (row) => figure(row.chance),
    ...Object.fromEntries(
      report.actions.map((action, i) => [action, (row) => figure(row.frequencies[i])]),
    ),
    oop_equity: (row) => figure(row.equity.oop),
    ip_equity: (row) => figure(row.equity.ip),
    oop_ev: (row) => figure(row.ev.oop),
    ip_ev: (row) => figure(row.ev.ip),
    ...(DATA.unit === "chips" ? {} : { unit: () => DATA.unit }),
    all_bets: (row) => figure(allBets(report.actions, row)),
    player: () => SIDES[report.player].toLowerCase(),
    board: () => node.board.join(""),
    line: (row) => [node.line, row.card, report.after].filter(Boolean).join("/"),
    low_reach: (row) => row.low_reach,
  };
  const cells = (row) => Object.values(columns).map((cell) => cell(row));
  const text = [Object.keys(columns), ...rows.map(cells)].map((row) => `${row.join()}\n`).join("");
  const name = [node.board.join(""), node.line, `${nextStreet(node)}s`, report.after];
  download(`${name.filter(Boolean).map(fileName).join("-")}-${SIDES[report.player]}.csv`, text);
}

export async function dealTab(node, depth, taken) {
  const solve = currentSolve();
  const dear = isDear(solve, node);
  if (dear && !reportAt(node, "").filling) await fetchKept(solve, node);
  const openings = reportAt(node, "").actions;
  if (!openings.includes(view.after)) view.after = "";
  const report = reportAt(node, view.after);
  const lead = dear ? reportAt(node, "") : report; // the report whose filling fills this one
  lead.wanted ??= !dear && !isRunning(solve);
  lead.filling ??= pause(0) // by then this node is the current one
    .then(() => fillReport(solve, node, lead))
    .catch(host.onError)
    .finally(() => (lead.filling = null));

  const cards = cardsToCome(node);
  const rows = [...RANKS]
    .reverse()
    .flatMap((rank) => cards.filter((card) => card[0] === rank && report.cards[card]))
    .map((card) => ({ card, ...report.cards[card], warning: reachWarning(report.cards[card]) }));
  const set = (owner, changes) => {
    Object.assign(owner, changes);
    tabMemory.set("report", view);
    update({});
  };
  const decisions = {
    "": `${PLAYERS[0]} first`,
    ...Object.fromEntries(
      openings.map((action) => [action, `${PLAYERS[1]} after ${actionName(action).toLowerCase()}`]),
    ),
  };
  const sofar = `${rows.length} of ${cards.length}`;
  let progress = button("Download CSV", () => downloadCsv(node, report, rows), {
    class: "button once",
  });
  if (isRunning(solve)) progress = el("small", {}, "The figures come when the solve stops.");
  else if (rows.length < cards.length)
    progress = [
      el(
        "small",
        {},
        lead.wanted
          ? [el("i", { class: "spinner" }), sofar]
          : rows.length
            ? sofar
            : "A turn is solved when you open it.",
      ),
      dear &&
        button(
          lead.wanted ? "Pause" : `Solve all ${cards.length} turns`,
          () => set(lead, { wanted: !lead.wanted }),
          { class: "button once", "data-key": "all turns" },
        ),
    ];
  const rare = rows.filter((row) => row.warning);
  const tools = el(
    "div",
    { class: "tools" },
    choice("Layout", { cards: "Cards", report: "Report" }, view.layout, (layout) =>
      set(view, { layout }),
    ),
    openings.length > 0 &&
      choice("Decision", decisions, view.after, (after) => set(view, { after })),
    rare.length > 0 &&
      el(
        "span",
        { class: "warning" },
        `${rare[0].warning} (${count(rare.length, "card")}, dimmed)`,
      ),
    el("span", { class: "end" }, progress),
  );
  if (view.layout === "report" && rows.length > 0) {
    const title = heading(
      `Every ${nextStreet(node)}`,
      el(
        "small",
        {},
        `${PLAYERS[report.player]}’s play after each card. Averages count how often each card comes.`,
      ),
      actionLegend(report.actions),
    );
    return el(
      "section",
      { class: "panel picker whole" },
      title,
      tools,
      reportTables(node, depth, report, rows),
    );
  }
  const oops = rows.map((row) => [row.card, { ...row, equity: row.equity.oop, ev: row.ev.oop }]);
  const middle = rows.length > 0 && view.after ? meanRunout(rows).ev.oop : undefined;
  const runouts = { ...report, middle, cards: Object.fromEntries(oops) };
  const picker = cardPicker(node, depth, taken, runouts, tools);
  for (const { card } of rare)
    picker.querySelector(`[data-key="deal ${card}"]`).classList.add("rare");
  return picker;
}
