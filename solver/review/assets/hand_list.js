// A review's hands as a table that draws only the rows in sight, however many there are.

import { actionName, cardText, el, fixed, show, splitCards } from "../view/common.js";

const [HAND_PIXELS, SPARE_HANDS] = [27, 6];

export const whole = (count) => count.toLocaleString("en");
export const cardsText = (cards) => (splitCards(cards ?? "") ?? []).map(cardText);

/** An unsure grade has no colour, as it accuses nobody. */
export function gradeMark({ grade, sure }) {
  const text = grade ? `${actionName(grade)}${sure ? "" : "?"}` : "Not graded";
  return el("span", { class: `mark ${grade && sure ? grade : ""}` }, text);
}

function handMark({ grade, status, unsure }) {
  if (grade && grade !== "good") return gradeMark({ grade, sure: true });
  const doubt = status === "partly" ? "Partly" : unsure >= 0.005 && "Unsure";
  return doubt ? el("span", { class: "mark" }, doubt) : grade && gradeMark({ grade, sure: true });
}

/** `pick(key)` is called for a hand that is clicked. */
export function handList(pick) {
  let [rows, chosen, measure, drawn] = [[], null, "loss", ""];
  const [body, lossHeading] = [el("tbody"), el("th")];
  const headings = ["Hand", "Seat", "Board", "Grade"].map((name) => el("th", {}, name));
  const table = el("table", {}, el("thead", {}, el("tr", {}, headings, lossHeading)), body);
  const element = el("div", { class: "scroll hand-list", tabindex: -1 }, table);
  const firstInSight = () => Math.floor(element.scrollTop / HAND_PIXELS);

  function handRow(hand, reachable) {
    const attributes = {
      "data-key": `hand ${hand.key}`,
      "aria-pressed": hand.key === chosen,
      title: `Hand ${hand.id}`,
      tabindex: reachable ? 0 : -1,
    };
    const open = el("button", attributes, hand.cards ? cardsText(hand.cards) : "Unseen");
    const cells = [open, hand.seat, cardsText(hand.board), handMark(hand), fixed(hand[measure], 2)];
    const row = { onclick: () => pick(hand.key) };
    return el("tr", row, ...cells.map((cell) => el("td", {}, cell)));
  }

  function draw(always = true) {
    const top = Math.min(firstInSight(), rows.length);
    const count = Math.ceil(innerHeight / HAND_PIXELS) + 2 * SPARE_HANDS;
    const first = Math.max(
      0,
      Math.min(top - (top % SPARE_HANDS) - SPARE_HANDS, rows.length - count),
    );
    if (!always && drawn === `${first} ${count}`) return;
    drawn = `${first} ${count}`;
    const some = rows.slice(first, first + count);
    const entry = some.find((hand) => hand.key === chosen) ?? rows[top] ?? some[0]; // for Tab
    makeRoom(first, rows.length - first - some.length);
    show(body, ...some.map((hand) => handRow(hand, hand === entry)));
  }

  function makeRoom(above, below) {
    body.style.setProperty("--above", `${above * HAND_PIXELS}px`);
    body.style.setProperty("--below", `${below * HAND_PIXELS}px`);
  }

  element.onscroll = () => draw(false);
  addEventListener("resize", element.onscroll);
  return {
    element,
    /** With `stay`, the hand at the top stays there while others come in above it. */
    list(hands, by, stay) {
      const anchor = stay && firstInSight() > 0 && rows[firstInSight()];
      const moved = anchor ? hands.indexOf(anchor) - firstInSight() : 0;
      const offset = stay ? element.scrollTop + moved * HAND_PIXELS : 0;
      [rows, measure] = [hands, by];
      show(lossHeading, by === "loss" ? "Loss, bb" : "Unsure, bb");
      if (offset !== element.scrollTop) {
        makeRoom(0, rows.length);
        element.scrollTop = offset;
      }
      draw();
    },
    choose(key) {
      const focused = element.contains(document.activeElement);
      const place = rows.findIndex((hand) => hand.key === key);
      const room = element.clientHeight - 2.2 * HAND_PIXELS;
      if (place >= 0) {
        const top = place * HAND_PIXELS;
        element.scrollTop = Math.min(top, Math.max(element.scrollTop, top - room));
      }
      chosen = key;
      draw();
      if (focused) body.querySelector('[aria-pressed="true"]')?.focus({ preventScroll: true });
    },
    /** The key of the hand that is `by` rows from the chosen one. */
    beside: (by) => rows[rows.findIndex((hand) => hand.key === chosen) + by]?.key,
  };
}
