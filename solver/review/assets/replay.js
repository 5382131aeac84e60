// The replay of one reviewed hand (`replay` in page.py), with the range's strategy at a decision.

import {
  DATA,
  actionColours,
  actionName,
  cardFace,
  cardText,
  el,
  fixed,
  mixText,
  noteList,
  percent,
  short,
  show,
  splitCards,
  stackedBar,
} from "./common.js";
import { moveInGrid } from "./grid.js";
import { actionLabels, plainTable } from "./table.js";

const GRID_STEPS = 250; // of a share, in `range_grid` of records.py
const STREET_CARDS = [0, 0, 3, 4, 5];

export const cardsText = (cards) => (splitCards(cards ?? "") ?? []).map(cardText);
const cardFaces = (cards) => el("span", { class: "cards" }, cards.map(cardFace));
const rounded = (label) => label.replace(/\d+\.\d{3,}/, (size) => short(+fixed(+size, 2)));
const moveName = (label) => actionName(rounded(label));

/** An unsure grade has no colour, as it accuses nobody. */
export function gradeMark({ grade, sure }) {
  const text = grade ? `${actionName(grade)}${sure ? "" : "?"}` : "Not graded";
  return el("span", { class: `grade ${grade && sure ? grade : ""}` }, text);
}

/** The decision that a hand opens at: the costliest, and of those a sure one. */
export function costliestDecision({ decisions }) {
  const cost = ({ loss_bb: loss, sure, grade }) => (loss ?? -1) + 1e6 * (sure && grade !== "good");
  return decisions.reduce((worst, each, i) => (cost(each) > cost(decisions[worst]) ? i : worst), 0);
}

function streetBoxes(hand, at, pick) {
  const board = splitCards(hand.board) ?? [];
  const entered = new Set([hand.hero]);
  const option = ([seat, , label], step) => {
    if (label !== "fold") entered.add(seat);
    if (!entered.has(seat)) return null;
    const place = hand.decisions.findIndex((decision) => decision.step === step);
    const words = [el("b", {}, hand.players[seat][0]), moveName(label)];
    if (place < 0) return el("div", { class: "option" }, words);
    const attributes = { "data-key": `decision ${place}`, "aria-pressed": place === at };
    const choose = { class: "option", onclick: () => pick(place), ...attributes };
    return el("button", choose, words, gradeMark(hand.decisions[place]));
  };
  const options = hand.steps.map(option);
  return DATA.streets.map((name, street) => {
    const cards = board.slice(STREET_CARDS[street], STREET_CARDS[street + 1]);
    const first = hand.steps.find((step) => step[1] === street);
    if (street && !cards.length) return null;
    const title = street ? cardFaces(cards) : el("b", {}, actionName(name));
    const own = options.filter((_, step) => hand.steps[step][1] === street);
    return el(
      "li",
      { class: "step", "aria-label": name },
      el("div", { class: "head" }, title, first && `Pot ${short(first[3])}`),
      el("div", { class: "options" }, own),
    );
  });
}

function classOf(cards) {
  const suffix = cards[0] === cards[2] ? "" : cards[1] === cards[3] ? "s" : "o";
  const names = [cards[0] + cards[2] + suffix, cards[2] + cards[0] + suffix];
  return DATA.classes.findIndex((name) => names.includes(name));
}

/** A cell is filled as high as its weight. `point` is told of each cell's play, in words. */
function rangeGrid(hand, { grid, actions }, point) {
  const bytes = atob(grid);
  const share = (row, cell) => bytes.charCodeAt(row * DATA.classes.length + cell) / GRID_STEPS;
  const [colours, own] = [actionColours(actions), classOf(hand.cards)];
  const cell = (name, at) => {
    const mix = actions.map((_, action) => share(action + 1, at));
    const bar = share(0, at) > 0 && stackedBar(mix, colours);
    if (bar) bar.style.height = `${100 * share(0, at)}%`;
    const played = mixText(actions.map(rounded), mix).filter((_, action) => mix[action] > 0);
    const tell = () => point(`${name}: ${bar ? played.join(", ") : "not in the range"}`);
    const attributes = {
      class: bar ? "cell" : "cell empty",
      tabindex: at === own ? 0 : -1,
      "aria-pressed": at === own,
      onmouseenter: tell,
      onfocus: tell,
      onkeydown: (event) => moveInGrid(event, at),
    };
    return el("button", attributes, bar, el("b", {}, name));
  };
  const attributes = { class: "grid", role: "group", "aria-label": "The hero’s range" };
  return el("div", attributes, DATA.classes.map(cell));
}

function verdictPanel(decision, pot, pointed) {
  const { actions, grade, loss_bb: loss } = decision;
  const title = [moveName(decision.action), gradeMark(decision), el("small", {}, `Pot ${pot}`)];
  const lost = `An estimated ${fixed(loss, 2)} bb (${decision.money}) lost against `;
  const verdict = loss >= 0.005 ? [lost, el("b", {}, moveName(decision.best)), "."] : "No EV lost.";
  const doubt = grade ? "Not sure, so left out of the totals" : "Not graded";
  const rows = actionLabels(actions.map(rounded)).map((label, i) => [
    [label, i === decision.taken && el("small", {}, " played")],
    fixed(decision.action_ev[i], 2),
    percent(decision.strategy[i]),
    percent(decision.frequencies[i]),
  ]);
  return el(
    "section",
    { class: "panel verdict" },
    el("h2", {}, title),
    grade && el("p", {}, verdict),
    !decision.sure && el("p", { class: "warning" }, `${doubt}: ${decision.reason}.`),
    rows.length > 0 && plainTable(["Action", "EV, bb", "This hand", "Range"], rows),
    decision.grid && el("p", {}, pointed),
  );
}

function spotPanel({ file, text }, line) {
  const href = `data:text/yaml;charset=utf-8,${encodeURIComponent(text)}`;
  const link = el("a", { class: "button", href, download: file.split("/").pop() }, "Save the spot");
  const command = `metacfr solve ${file} --fast${line ? ` --resolve --line "${line}"` : ""}`;
  const how = el("p", {}, el("small", {}, "In the review’s folder: "), el("code", {}, command));
  return el("section", { class: "panel" }, el("h2", {}, "Study it", link), how);
}

function playersPanel({ players, notes }) {
  const row = ([seat, name, stack, cards]) => [
    seat,
    el("span", { class: "player", title: name }, name),
    fixed(stack, 1),
    cardsText(cards),
  ];
  const table = plainTable(["Seat", "Player", "Stack, bb", "Cards"], players.map(row));
  return el("section", { class: "panel players" }, table, noteList(notes));
}

/** The hand at the hero's decision number `at`. `pick(at)` is called for another. */
export function replayView(hand, at, pick) {
  const decision = hand.decisions[at];
  const pointed = el("small", {}, "Point at a cell of the range to see its play.");
  const source = [`${hand.site} ${hand.id}`, hand.time, `${hand.file}:${hand.file_line}`];
  const title = [hand.players[hand.hero][0], hand.cards && cardFaces(splitCards(hand.cards))];
  const missing = decision ? "There is no strategy for this decision." : "The hero had no decision.";
  return [
    el("h2", {}, title, el("small", {}, source.filter(Boolean).join(" · "))),
    el("ol", { class: "line" }, streetBoxes(hand, at, pick)),
    el(
      "div",
      { class: "decision" },
      decision?.grid
        ? rangeGrid(hand, decision, (text) => show(pointed, text))
        : el("p", { class: "panel message" }, missing),
      el(
        "aside",
        {},
        decision && verdictPanel(decision, short(hand.steps[decision.step][3]), pointed),
        hand.spot && spotPanel(hand.spot, decision?.spot_line),
        playersPanel(hand),
      ),
    ),
  ];
}
