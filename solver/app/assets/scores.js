// What practice says about the choices made: each one's review, and the summary of them all.

import {
  DATA,
  actionColours,
  actionName,
  button,
  chips,
  el,
  facts,
  percent,
  splitCards,
  stackedBar,
} from "../view/common.js";
import { STREETS } from "../view/line.js";
import { app, pickCards, visit } from "./session.js";
import { cardRow, heading, lineText, trying } from "./widgets.js";
import { capital } from "./wording.js";

const lostShare = ({ loss, pot, pot_worth: worth = pot }) => (worth > 0 ? loss / worth : 0);
const gradeBadge = ({ grade }) => el("span", { class: `grade ${grade}` }, capital(grade));
const bestAction = ({ actions, action_ev: values }) => actions[values.indexOf(Math.max(...values))];

/** Open the decision in the explorer, with the hand picked in the grid. */
export async function studyInSolve(line, hand) {
  await visit("explore", app.id, line);
  pickCards(hand);
}

/** `figure` writes an EV, `unit` follows a loss, and `study(review)` opens the decision. */
export function reviewCard(review, index, { figure, unit = "", potName, study }) {
  const colours = actionColours(review.actions);
  const row = (action, i) =>
    el(
      "tr",
      { class: i === review.chosen ? "chosen" : null },
      el(
        "td",
        { class: "name" },
        actionName(action),
        i === review.chosen && el("small", {}, " you"),
      ),
      el(
        "td",
        { class: "wide" },
        stackedBar([review.strategy[i], 1 - review.strategy[i]].reverse(), [
          "var(--raised)",
          colours[i],
        ]),
      ),
      el("td", {}, percent(review.strategy[i])),
      el("td", {}, el("small", {}, "EV "), figure(review.action_ev[i])),
    );
  return el(
    "article",
    { class: "review" },
    heading(
      review.street ? capital(review.street) : STREETS[review.board.length],
      gradeBadge(review),
      el(
        "small",
        { class: "loss" },
        `loses ${figure(review.loss)}${unit}, or ${percent(lostShare(review))} of ${potName}`,
      ),
      button(
        "Study",
        trying(() => study(review)),
        { class: "link", "data-key": `study ${index}` },
      ),
    ),
    el("table", {}, el("tbody", {}, review.actions.map(row).reverse())),
    review.low_reach &&
      el("small", { class: "warning" }, "The solution rarely comes here, so these EVs are rough."),
    review.rare_hand &&
      el(
        "small",
        { class: "warning" },
        "The solution does not bring this hand here. Go by the EVs, not the frequencies.",
      ),
  );
}

export function scoreSummary(scores, onReset) {
  const mistake = (review, i) =>
    el(
      "li",
      {},
      el(
        "button",
        {
          class: "entry",
          "data-key": `mistake ${i}`,
          onclick: trying(() => studyInSolve(review.line, review.hand)),
        },
        el(
          "span",
          {},
          cardRow(splitCards(review.hand)),
          el("b", {}, actionName(review.actions[review.chosen])),
          `instead of ${actionName(bestAction(review)).toLowerCase()}`,
        ),
        el("b", { class: "cost" }, `−${chips(review.loss)}`),
        el("small", {}, lineText(review.line)),
        gradeBadge(review),
      ),
    );
  return el(
    "section",
    { class: "panel list scores" },
    heading("So far", scores.decisions > 0 && button("Start over", onReset, { class: "link" })),
    facts([
      ["Hands", String(scores.hands)],
      ["Decisions", String(scores.decisions)],
      ["Good", percent((scores.grades.good ?? 0) / scores.decisions)],
      [DATA.unit === "chips" ? "EV lost" : "Prizes lost", chips(scores.loss)],
      ["Per hand", chips(scores.loss / scores.hands)],
    ]),
    el("h3", { class: "heading" }, "Costliest mistakes"),
    el(
      "ul",
      {},
      scores.mistakes.length
        ? scores.mistakes.map(mistake)
        : el("li", { class: "message" }, "None yet."),
    ),
  );
}
