// The replay of one reviewed hand (`replay` in page.py), with the range's strategy at a decision.

import {
  RANKS,
  actionColours,
  button,
  el,
  fixed,
  mixText,
  noteList,
  percent,
  show,
  splitCards,
  stackedBar,
} from "../view/common.js";
import { moveInGrid } from "../view/grid.js";
import { actionLabels, plainTable } from "../view/table.js";
import {
  BOARD_CARDS,
  amountText,
  cardFaces,
  moveName,
  rounded,
  standing,
  tabletop,
} from "./felt.js";
import { cardsText, gradeMark } from "./hand_list.js";

const GRID_STEPS = 250; // of a share, in `range_grid` of records.py
const STREET_NAMES = ["Preflop", "Flop", "Turn", "River"];
const FROM_THE_ACE = [...RANKS].reverse();
const HAND_CLASSES = FROM_THE_ACE.flatMap((row, i) =>
  FROM_THE_ACE.map((column, j) => (i < j ? `${row}${column}s` : column + row + (i > j ? "o" : ""))),
);

/** The step that a hand opens at: the costliest decision, and of those a sure one. */
export function costliestStep({ decisions, steps }) {
  const cost = ({ loss_bb: loss, sure, grade }) => (loss ?? -1) + 1e6 * (sure && grade !== "good");
  return decisions.toSorted((a, b) => cost(b) - cost(a))[0]?.step ?? steps.length;
}

/** Those that a replay stops at: all but the folds of players who never came in, and then the end. */
export function stepsShown({ steps, hero }) {
  const entered = new Set([hero]);
  const matters = ({ seat, label }) => (label === "fold" ? entered.has(seat) : entered.add(seat));
  return [...steps.flatMap((step, at) => (matters(step) ? [at] : [])), steps.length];
}

function streetBoxes(hand, at, pick) {
  const board = splitCards(hand.board) ?? [];
  const option = (place) => {
    const { seat, label } = hand.steps[place];
    const decision = hand.decisions.find(({ step }) => step === place);
    const attributes = {
      class: decision ? "option" : "option theirs",
      "data-key": `step ${place}`,
      "aria-pressed": place === at,
      onclick: () => pick(place),
    };
    const words = [el("b", {}, hand.players[seat].seat), moveName(label)];
    return el("button", attributes, words, decision && gradeMark(decision));
  };
  const shown = stepsShown(hand);
  return STREET_NAMES.map((name, street) => {
    const cards = board.slice(BOARD_CARDS[street - 1], BOARD_CARDS[street]);
    const first = hand.steps.find((step) => step.street === street);
    if (street && !cards.length) return null;
    const title = street ? cardFaces(cards) : el("b", {}, name);
    const own = shown.filter((place) => hand.steps[place]?.street === street);
    return el(
      "li",
      { class: "step", "aria-label": name },
      el("div", { class: "head" }, title, first && `Pot ${amountText(first.pot)}`),
      el("div", { class: "options" }, own.map(option)),
    );
  });
}

function classOf(cards) {
  const suffix = cards[0] === cards[2] ? "" : cards[1] === cards[3] ? "s" : "o";
  const names = [cards[0] + cards[2] + suffix, cards[2] + cards[0] + suffix];
  return HAND_CLASSES.findIndex((name) => names.includes(name));
}

/** A cell is filled as high as its weight. `point` is told of each cell's play, in words. */
function rangeGrid(hand, { grid, actions }, point) {
  const bytes = atob(grid);
  const share = (row, cell) => bytes.charCodeAt(row * HAND_CLASSES.length + cell) / GRID_STEPS;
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
  return el("div", attributes, HAND_CLASSES.map(cell));
}

function verdictPanel(decision, pot, pointed, more) {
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
    more,
  );
}

function spotPanel({ file, text }, line) {
  const href = `data:text/yaml;charset=utf-8,${encodeURIComponent(text)}`;
  const link = el("a", { class: "button", href, download: file.split("/").pop() }, "Save the spot");
  const command = `metacfr solve ${file} --fast${line ? ` --resolve --line "${line}"` : ""}`;
  const how = el("p", {}, el("small", {}, "In the review’s folder: "), el("code", {}, command));
  return el("section", { class: "panel" }, el("h2", {}, "Study it", link), how);
}

function playersPanel(hand, at) {
  const row = ({ seat, name, stack, behind, cards }) => [
    seat,
    el("span", { class: "player", title: name }, name),
    fixed(stack, 1),
    fixed(behind, 1),
    cardsText(cards),
  ];
  const rows = standing(hand, at).seats.map(row);
  const table = plainTable(["Seat", "Player", "Stack, bb", "Left", "Cards"], rows);
  return el("section", { class: "panel" }, table, noteList(hand.notes));
}

/** Any step but the hero's: what happened, and the grades of the whole hand. */
function storyPanel(hand, at, pick) {
  const step = hand.steps[at];
  const title = step
    ? `${hand.players[step.seat].seat}: ${moveName(step.label)}`
    : "The end of the hand";
  const row = (decision) => [
    button(
      `${STREET_NAMES[hand.steps[decision.step].street]}: ${moveName(decision.action)}`,
      () => pick(decision.step),
      { class: null },
    ),
    gradeMark(decision),
    fixed(decision.loss_bb, 2),
  ];
  const grades = hand.decisions.length
    ? plainTable(["Your decision", "Grade", "Loss, bb"], hand.decisions.map(row))
    : el("p", {}, "You had no decision in this hand.");
  return el("section", { class: "panel verdict" }, el("h2", {}, title), grades);
}

/**
 * The hand at step `at`. `pick(step)` is called for another, and `close()` to leave it.
 * A host that can show a decision in a solve gives `explore(step)`.
 */
export function replayView(hand, at, { pick, close, explore }) {
  const decision = hand.decisions.find(({ step }) => step === at);
  const pointed = el("small", {}, "Point at a cell of the range to see its play.");
  const source = [`${hand.site} ${hand.id}`, hand.time, `${hand.file}:${hand.file_line}`];
  const about = source.filter(Boolean).join(" · ");
  const shown = stepsShown(hand);
  const stepper = (label, title, by) => {
    const next = shown[shown.indexOf(at) + by];
    const more = { title, "aria-label": title, "aria-disabled": next === undefined };
    return button(label, () => next !== undefined && pick(next), more);
  };
  const onward =
    explore &&
    decision?.grade &&
    el(
      "p",
      {},
      button("Open in the explorer", () => explore(at), { class: "button primary", title: "e" }),
    );
  return [
    el(
      "h2",
      {},
      button("‹ Totals", close, { title: "Esc" }),
      hand.players[hand.hero].seat,
      hand.cards && cardFaces(splitCards(hand.cards)),
      el("small", { title: about }, about),
      el(
        "span",
        { class: "stepper" },
        stepper("←", "The step before", -1),
        stepper("→", "The next step", 1),
      ),
    ),
    el("ol", { class: "line" }, streetBoxes(hand, at, pick)),
    el(
      "div",
      { class: "decision" },
      decision?.grid
        ? rangeGrid(hand, decision, (text) => show(pointed, text))
        : tabletop(hand, at),
      el(
        "aside",
        {},
        decision
          ? verdictPanel(decision, amountText(hand.steps[at].pot), pointed, onward)
          : storyPanel(hand, at, pick),
        !explore && hand.spot && spotPanel(hand.spot, decision?.spot_line),
        playersPanel(hand, at),
      ),
    ),
  ];
}
