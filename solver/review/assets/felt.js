// A reviewed hand as it stood at the table after some of its steps.

import { actionName, cardFace, el, fixed, short, splitCards } from "../view/common.js";

export const BOARD_CARDS = [0, 3, 4, 5]; // by street

export const cardFaces = (cards) => el("span", { class: "cards" }, cards.map(cardFace));
export const amountText = (amount) => short(+fixed(amount, 2));
export const rounded = (label) => label.replace(/\d+\.\d{3,}/, (size) => amountText(+size));
export const moveName = (label) => actionName(rounded(label));

/** Each player's chips and last move once step `at` is taken. Past the last step is the end. */
export function standing({ players, steps, board, pot }, at) {
  const street = steps[at]?.street;
  const seats = players.map((player) => ({ ...player, bet: street === 0 ? player.blind : 0 }));
  for (const step of steps.slice(0, at + 1)) {
    const seat = seats[step.seat];
    seat.behind -= step.added;
    seat.folded = step.label === "fold";
    if (step.street === street)
      Object.assign(seat, { bet: seat.bet + step.added, said: step.label });
  }
  if (!steps[at]) {
    const [first, second] = seats.toSorted((a, b) => b.stack - b.behind - (a.stack - a.behind));
    const spent = seats.reduce((total, seat) => total + seat.stack - seat.behind, 0);
    if (second && spent > pot) first.behind += spent - pot; // a bet that nobody called
  }
  return {
    seats,
    pot: steps[at] ? steps[at].pot + steps[at].added : pot,
    board: (splitCards(board) ?? []).slice(0, BOARD_CARDS[street]),
  };
}

/** The hero sits at the bottom. The others' cards are shown only at the end. */
export function tabletop(hand, at) {
  const { seats, pot, board } = standing(hand, at);
  const chair = ({ seat, name, cards, behind, bet, said, folded }, place) => {
    const angle = 2 * Math.PI * (0.25 + (place - hand.hero) / seats.length);
    const style = { left: `${50 + 39 * Math.cos(angle)}%`, top: `${50 + 38 * Math.sin(angle)}%` };
    const shown = cards && (place === hand.hero || !hand.steps[at]);
    const acting = place === hand.steps[at]?.seat;
    const words = said ? moveName(said) : bet > 0 && `Blind ${amountText(bet)}`;
    return el(
      "div",
      { class: `chair${folded && !acting ? " folded" : ""}${acting ? " acting" : ""}`, style },
      shown && cardFaces(splitCards(cards)),
      el("span", {}, el("b", {}, seat), " ", amountText(behind)),
      el("small", { title: name }, name),
      words && el("i", {}, words),
    );
  };
  const middle = el(
    "div",
    { class: "board" },
    cardFaces(board),
    el("b", {}, `Pot ${amountText(pot)}`),
  );
  return el(
    "div",
    { class: "tabletop", role: "group", "aria-label": "The table" },
    middle,
    seats.map(chair),
  );
}
