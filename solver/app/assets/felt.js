// What every kind of practice shows: the choice among the kinds, the hand so far, and the moves.

import {
  actionColours,
  actionName,
  cardFace,
  choice,
  el,
  fixed,
  short,
  splitCards,
} from "../view/common.js";
import { app, followRoute } from "./session.js";
import { trying } from "./widgets.js";

const MODES = {
  seat: "Seat and pot",
  agent: "Against the agent",
  drill: "Drill",
  solve: "Open solve",
  progress: "Progress",
};

export function modeChoice(current) {
  const choose = (mode) => {
    const solve = app.id ? `&solve=${app.id}` : "";
    history.pushState(null, "", `/?screen=practice&mode=${mode}${mode === "solve" ? solve : ""}`);
    return followRoute();
  };
  const { solve, ...others } = MODES;
  return choice("Practise", app.solves.length ? MODES : others, current, trying(choose));
}

/** Face down if they are not known. */
export function holeCards(cards) {
  const back = () => el("span", { class: "card back" });
  return el("span", { class: "cards" }, cards ? splitCards(cards).map(cardFace) : [back(), back()]);
}

export function middle(board, pot) {
  const blanks = Array.from({ length: 5 - board.length }, () =>
    el("span", { class: "card blank" }),
  );
  return el(
    "div",
    { class: "centre" },
    el("span", { class: "pot" }, `Pot ${pot}`),
    el("span", { class: "cards" }, board.map(cardFace), blanks),
  );
}

/** `log` has each `step` with its `player`, or none for cards. `nameOf(player)` is `You` for the user. */
export function handLog(log, nameOf, start) {
  const entry = ({ player, step }) =>
    player
      ? el(
          "li",
          { class: nameOf(player) === "You" ? "mine" : null },
          el("small", {}, `${nameOf(player)} `),
          actionName(step),
        )
      : el("li", { class: "cards" }, splitCards(step).map(cardFace));
  const about = { class: "log", "aria-label": "The hand so far" };
  return el("ol", about, start && el("li", {}, start), log.map(entry));
}

export function moveButtons({ actions, pot_shares: shares }, toCall, act) {
  const colours = actionColours(actions);
  return actions.map((action, i) => {
    const aside =
      action === "call" ? short(toCall) : shares[i] > 0 && `${fixed(100 * shares[i], 0)}% pot`;
    const onclick = () => act(action);
    return el(
      "button",
      { class: "move", style: { borderColor: colours[i] }, "data-key": `move ${action}`, onclick },
      el("kbd", {}, i + 1),
      el("b", {}, actionName(action)),
      el("small", {}, aside),
    );
  });
}

export const reviewPanel = (cards) =>
  el(
    "section",
    { class: "panel reviews", "aria-live": "polite" },
    cards.length
      ? cards
      : el(
          "p",
          { class: "message" },
          "Choose an action. It is scored by the EV that it loses against the best one, whoever wins the hand.",
        ),
  );
