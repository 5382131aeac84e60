// Boards: their order, their textures, and several of them as one.

import { DATA, RANKS, SUITS, splitCards, sum } from "../view/common.js";
import { reachWarning } from "../view/glossary.js";

const ranksOf = (cards) => cards.map((card) => RANKS.indexOf(card[0]));

/** Rises with a board's highest rank, then its next and so on, and last with its suits. */
function boardValue(board) {
  const place = (card) => 4 * RANKS.indexOf(card[0]) + SUITS.indexOf(card[1]);
  const cards = splitCards(board).map(place);
  cards.sort((a, b) => b - a);
  const digits = (base, digit) => sum(cards.map((card, i) => digit(card) * base ** (4 - i)));
  return 4 ** 5 * digits(14, (card) => 1 + (card >> 2)) + digits(4, (card) => card & 3);
}

/** The size of the largest group of cards with one rank (`position` 0) or suit (1), up to 3. */
function largestGroup(cards, position) {
  const alike = (card) => cards.filter((other) => other[position] === card[position]).length;
  return Math.min(3, Math.max(...cards.map(alike)));
}

/** The most ranks of the board that fit into one straight. An ace also counts as low. */
function mostInAStraight(cards) {
  const ranks = new Set(ranksOf(cards).flatMap((rank) => (rank === 12 ? [12, -1] : [rank])));
  const within = (low) => [...ranks].filter((rank) => rank >= low && rank < low + 5).length;
  return Math.max(...Array.from({ length: 10 }, (_, i) => within(i - 1)));
}

// `kindOf(cards)` is a place in `kinds`, counted from 1, as 0 stands for any.
// `words` are those of textures.py.
export const TEXTURES = {
  Suits: {
    any: "Any suits",
    kinds: ["Rainbow", "Two of a suit", "Three or more"],
    names: ["Rainbow", "Two of a suit", "Three+ of a suit"],
    words: ["rainbow", "two-tone", "monotone"],
    kindOf: (cards) => largestGroup(cards, 1),
  },
  Pairs: {
    any: "Any ranks",
    kinds: ["Unpaired", "Paired", "Trips"],
    words: ["unpaired", "paired", "trips"],
    kindOf: (cards) => largestGroup(cards, 0),
  },
  Straights: {
    any: "Any gaps",
    kinds: ["Straight possible", "No straight"],
    words: ["straight", "no-straight"],
    kindOf: (cards) => (mostInAStraight(cards) >= 3 ? 1 : 2),
  },
  "High card": {
    any: "Any high card",
    kinds: ["A", "K", "Q", "J", "T", "9–2"],
    names: ["Ace high", "King high", "Queen high", "Jack high", "Ten high", "Nine high or lower"],
    words: ["ace-high", "king-high", "queen-high", "jack-high", "ten-high", "low"],
    kindOf: (cards) => Math.min(13 - Math.max(...ranksOf(cards)), 6),
  },
};

/** A board's row as it is stored, with what follows from it. */
export function boardRow(stored) {
  const cards = splitCards(stored.board);
  const kinds = Object.entries(TEXTURES).map(([name, { kindOf }]) => [name, kindOf(cards)]);
  return {
    ...stored,
    cards,
    value: boardValue(stored.board),
    texture: Object.fromEntries(kinds),
    reach: stored.chance * stored.probability,
    warning: reachWarning(stored),
  };
}

/** Each rank or card typed must be on the board, as often as it is typed. */
export function holds(cards, typed) {
  const wanted = typed.replaceAll("10", "T").match(/[2-9TJQKA][cdhs]?/gi) ?? [];
  const left = cards.map((card) => card.toLowerCase());
  return wanted
    .sort((a, b) => b.length - a.length)
    .every((part) => {
      const place = left.findIndex((card) => card.startsWith(part.toLowerCase()));
      return place >= 0 && left.splice(place, 1);
    });
}

function meanVector(items, weight, vector) {
  const total = sum(items.map(weight));
  const mean = (_, i) => sum(items.map((item) => weight(item) * vector(item)[i])) / total;
  return vector(items[0]).map(mean);
}

/** The average of some boards, by reach. */
export function meanBoard(rows) {
  const reachOf = (row) => row.reach;
  const mean = (key) => meanVector(rows, reachOf, (row) => row[key]);
  const reach = sum(rows.map(reachOf));
  const probability = reach / sum(rows.map((row) => row.chance));
  return {
    count: rows.length,
    reach,
    probability,
    warning: reachWarning({ probability }),
    equity: mean("equity"),
    ev: mean("ev"),
    strategy: mean("strategy"),
  };
}

/** The average of each texture that some board has. */
export function textureRows(rows) {
  return Object.entries(TEXTURES).flatMap(([group, { kinds, names = kinds }]) =>
    names.flatMap((name, i) => {
      const some = rows.filter((row) => row.texture[group] === i + 1);
      return some.length ? [{ ...meanBoard(some), group, kind: i + 1, name }] : [];
    }),
  );
}

/** The acting player's hands on some boards, by made hand. */
export function madeHandRows(rows) {
  const { reach, warning } = meanBoard(rows);
  const chanceOf = (row) => (reach ? row.reach : row.chance); // a range is as it last was
  const total = sum(rows.map(chanceOf));
  return DATA.madeHands.flatMap((name) => {
    const holding = rows.filter((row) => row.made[name] && chanceOf(row));
    if (!holding.length) return [];
    const weight = (row) => chanceOf(row) * row.made[name][0];
    const [, equity, ev, ...strategy] = meanVector(holding, weight, (row) => row.made[name]);
    const faint = Boolean(warning) || holding.every((row) => row.warning);
    return [{ name, share: sum(holding.map(weight)) / total, equity, ev, strategy, faint }];
  });
}
