// The strip of decisions and cards that leads to the current node, and the choice of the next card.

import {
  PLAYERS,
  RANKS,
  actionColours,
  actionName,
  cardFace,
  el,
  facts,
  fixed,
  mixText,
  percent,
  potWorth,
  rangeChips,
  short,
  stackedBar,
  swatch,
} from "./common.js";
import { filterText } from "./filter.js";
import { RANGE_COLOURS, moveInGrid } from "./grid.js";
import { isCard } from "./model.js";
import { goTo, host, play } from "./state.js";

export const STREETS = { 3: "Flop", 4: "Turn", 5: "River" };
export const DECK = [..."shdc"].flatMap((suit) => [...RANKS].reverse().map((rank) => rank + suit));
export const nextStreet = (node) => STREETS[node.board.length + 1].toLowerCase();

export function stepBox({ title, aside, current, onclick, key, content, kind = "" }) {
  const head = el("button", { class: "head", "data-key": key, onclick }, el("b", {}, title), aside);
  return el(
    "li",
    { class: `step ${kind}`, "aria-current": current ? "step" : null },
    head,
    content,
  );
}

function streetBox(node, onclick, cards, size, current) {
  const faces = cards.length ? cards.map(cardFace) : el("span", { class: "card blank" }, "?");
  const content = el("div", { class: "cards", onclick }, faces);
  const [title, aside] = [STREETS[size], `Pot ${short(node.pot)}`];
  return stepBox({
    title,
    aside,
    current,
    onclick,
    key: `street ${size}`,
    content,
    kind: "street",
  });
}

function decisionBox(node, depth, taken, current, { goTo, play }) {
  const colours = actionColours(node.actions);
  const option = (action, i) =>
    el(
      "button",
      {
        class: "option",
        "data-key": `${depth} ${action}`,
        "aria-pressed": action === taken,
        onclick: () => play(depth, action),
      },
      swatch(colours[i] ?? "var(--muted)"),
      actionName(action),
      el(
        "small",
        {},
        i < colours.length ? (node.remarks?.[i] ?? percent(node.frequencies[i])) : "added",
      ),
    );
  const actions = [...new Set([...node.actions, taken].filter(Boolean))];
  return stepBox({
    title: [PLAYERS[node.player], node.locked && el("span", { class: "tag" }, "Locked")],
    aside: `Stack ${short(node.stacks[node.player])}`,
    current,
    onclick: () => goTo(depth),
    key: `node ${depth}`,
    content: el("div", { class: "options" }, actions.map(option)),
  });
}

function endBox(node, onclick, current) {
  const words = { fold: `${PLAYERS[node.folded]} folds`, showdown: "Showdown", allin: "All-in" };
  const content = el("div", { class: "ending", onclick }, words[node.kind]);
  const aside = `Pot ${short(node.pot)}`;
  return stepBox({ title: "End", aside, current, onclick, key: "end", content });
}

/** `moves` says what a click does, for a strip that is not the explorer's own. */
export function lineStrip(path, steps, here, moves = { goTo, play }) {
  const boxes = path.map((node, depth) => {
    const [taken, current, back] = [steps[depth], depth === here, () => moves.goTo(depth)];
    if (node.kind === "decision") return decisionBox(node, depth, taken, current, moves);
    if (node.kind !== "chance") return endBox(node, back, current);
    return streetBox(node, back, isCard(taken) ? [taken] : [], node.board.length + 1, current);
  });
  const { board } = path[0];
  return [streetBox(path[0], () => moves.goTo(0), board, board.length, false), boxes];
}

export const actionLegend = (actions) =>
  actionColours(actions).map((colour, i) => el("span", {}, swatch(colour), actionName(actions[i])));

/**
 * Every card that may come, with a decision after it and what it does to OOP's equity.
 * `runouts` is {actions, player, cards}, and a card that it does not have yet is shown bare.
 * Tints are by OOP's EV beside that at the node, or beside `runouts.middle`.
 */
export function cardPicker(node, depth, taken, runouts, tools) {
  const colours = actionColours(runouts.actions);
  const swing = ({ ev }) => ev - (runouts.middle ?? node.sides[0].meanEv);
  const widest = Math.max(
    0.02 * potWorth(node, 0),
    ...Object.values(runouts.cards).map((after) => Math.abs(swing(after))),
  );
  const tint = (gain) =>
    `color-mix(in srgb, ${RANGE_COLOURS[gain > 0 ? 0 : 1]} ${fixed((38 * Math.abs(gain)) / widest, 0)}%, transparent)`;
  const tile = (card) => {
    const after = runouts.cards[card];
    if (node.board.includes(card)) return el("span", { class: "runout dealt" }, cardFace(card));
    const mix = after ? mixText(runouts.actions, after.frequencies) : [];
    return el(
      "button",
      {
        class: "runout",
        style: { background: after && tint(swing(after)) },
        title: [card, ...mix].join("\n"),
        "data-key": `deal ${card}`,
        "aria-pressed": card === taken,
        onpointerdown: ({ button }) => button || host.streets(`${node.line}/${card}`), // a head start
        onclick: () => play(depth, card),
        onkeydown: (event) => moveInGrid(event, DECK.indexOf(card)),
      },
      cardFace(card),
      after && [
        stackedBar(after.frequencies, colours),
        facts([
          ["Eq", percent(after.equity)],
          ["EV", rangeChips(after.ev)],
        ]),
      ],
    );
  };
  const shown = `${PLAYERS[runouts.player ?? 0]}’s play, and ${PLAYERS[0]}’s equity and EV`;
  const scope = filterText(node) && ", with whole ranges";
  return el(
    "section",
    { class: "panel picker" },
    el(
      "h2",
      {},
      `Deal the ${nextStreet(node)}`,
      el(
        "small",
        {},
        `Click a card or type it. Each shows ${shown}${scope}; blue favours ${PLAYERS[0]} and orange ${PLAYERS[1]}.`,
      ),
      actionLegend(runouts.actions),
    ),
    tools,
    el("div", { class: "deck" }, DECK.map(tile)),
  );
}
