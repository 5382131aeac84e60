// The solve as the page sees it: nodes by line, their hands, and averages over hands.

import { DATA, RANKS, SUITS, handDecimals, splitCards, sum, unpack } from "./common.js";

const FAINT = 0.002; // of the heaviest weight; lighter hands are dimmed
const KEPT_STREETS = 64;

export const isCard = (step) => /^[2-9TJQKA][cdhs]$/.test(step);
export const heaviestOf = (hands) => Math.max(...hands.map((hand) => hand.weight));
export const cardName = (card) => RANKS[card >> 2] + SUITS[card & 3];

/**
 * A function from the first line of a betting round to that round, or undefined if there is none.
 * `read(line)` gives its packed `{street, board}`. The latest rounds are kept.
 */
export function streetsFrom(read) {
  const kept = new Map();
  const load = async (line) => {
    const packed = await read(line);
    if (!packed) return packed;
    const [street, hands] = await Promise.all([unpack(packed.street), unpack(packed.board)]);
    return { ...street, hands };
  };
  return (line) => {
    const street = kept.get(line) ?? load(line);
    kept.delete(line);
    kept.set(line, street);
    street.catch(() => kept.delete(line));
    if (kept.size > KEPT_STREETS) kept.delete(kept.keys().next().value);
    return street;
  };
}

/**
 * The nodes from the root along `steps`, as far as they exist. With `adding`, a size that the tree
 * lacks is asked of `streets` too, and if that is refused the path has the cause as `refusal`.
 */
export async function findPath(streets, steps, adding = false) {
  const path = [];
  const enter = (street, node) =>
    node && path.push({ ...node, street, board: splitCards(street.board) });
  const root = await streets("");
  enter(root, root.nodes[0]);
  for (const step of steps) {
    const before = path.at(-1);
    const line = before.line ? `${before.line}/${step}` : step;
    const dealt = before.kind === "chance" && isCard(step) && !before.board.includes(step);
    const street = dealt ? await streets(line) : before.street;
    if (
      enter(
        street,
        street?.nodes.find((node) => node.line === line),
      )
    )
      continue;
    if (!(adding && before.kind === "decision" && /^(bet|raise|allin)/.test(step))) break;
    const branch = await streets(line).catch((error) => void (path.refusal = error));
    if (!enter(branch, branch?.nodes[0])) break; // whose line has the size in chips
  }
  return path;
}

/** The place of two cards in the 13 by 13 grid, row by row: suited hands above the diagonal. */
export function gridCell(high, low) {
  const [first, second] = [12 - (high >> 2), 12 - (low >> 2)];
  return (high & 3) === (low & 3) ? 13 * first + second : 13 * second + first;
}

export function cellName(cell) {
  const [row, column] = [Math.floor(cell / 13), cell % 13];
  const ranks = RANKS[12 - Math.min(row, column)] + RANKS[12 - Math.max(row, column)];
  return ranks + (row === column ? "" : row < column ? "s" : "o");
}

/** How many combos of each grid cell the board leaves. */
export function liveCombos(board) {
  const counts = new Array(169).fill(0);
  const deck = [...Array(52).keys()].filter((card) => !board.includes(cardName(card)));
  for (const high of deck) for (const low of deck) if (low < high) counts[gridCell(high, low)]++;
  return counts;
}

/** Undo `weight_codes` in streets.py. */
function weightOf(code) {
  return code && Number(`${100 + (code % 900)}e${Math.floor(code / 900) - DATA.weightDecades - 2}`);
}

/**
 * Both players' hands at the end of a path, strongest first. As in the solver, a player who never
 * gets there keeps the last range it had.
 */
export function rangesAt(path) {
  const node = path.at(-1);
  const read = ([place, first], i) => first + node.street.rows[place][i];
  const unit = 10 ** -handDecimals(node.street);
  const ranges = node.sides.map((side, player) => {
    const [high, low, made, draw] = node.street.hands.rows.slice(4 * player);
    const acts = node.player === player;
    const hands = high.map((_, i) => ({
      cards: [high[i], low[i]],
      name: cardName(high[i]) + cardName(low[i]),
      cell: gridCell(high[i], low[i]),
      strength: i,
      made: made[i],
      draw: draw[i],
      mayDraw: node.board.length < 5,
      weight: weightOf(read(side.weight, i)),
      equity: read(side.equity, i) / 1000,
      ev: read(side.ev, i) * unit,
      strategy: acts ? node.strategy.map((row) => read(row, i) / 1000) : [],
      actionEv: acts ? node.actionEv.map((row) => read(row, i) * unit) : [],
    }));
    return hands.reverse();
  });
  for (const [player, hands] of ranges.entries()) {
    if (hands.some((hand) => hand.weight)) continue;
    const before = rangesAt(path.slice(0, -1))[player];
    for (const hand of hands)
      hand.weight = before.find(({ name }) => name === hand.name)?.weight ?? 0;
  }
  const held = ranges.map((hands) => hands.filter((hand) => hand.weight));
  for (const [player, hands] of held.entries()) {
    setShares(hands, held[1 - player]);
    const heaviest = heaviestOf(hands);
    for (const hand of hands) hand.faint = hand.weight < FAINT * heaviest;
  }
  return held;
}

/** A hand's share is its weight times the opposing weight that it does not block, summing to 1. */
function setShares(hands, opposing) {
  const total = sum(opposing.map((hand) => hand.weight));
  const byCard = new Array(52).fill(0);
  const byName = new Map(opposing.map((hand) => [hand.name, hand.weight]));
  for (const hand of opposing) for (const card of hand.cards) byCard[card] += hand.weight;
  for (const hand of hands) {
    const free =
      total - byCard[hand.cards[0]] - byCard[hand.cards[1]] + (byName.get(hand.name) ?? 0);
    hand.share = free > 1e-12 * total ? hand.weight * free : 0;
  }
  const mass = sum(hands.map((hand) => hand.share));
  for (const hand of hands) hand.share = mass ? hand.share / mass : 0;
}

/** Several hands as one: weights and shares add up, and the rest is averaged by share. */
export function average(hands) {
  const weight = sum(hands.map((hand) => hand.weight));
  const share = sum(hands.map((hand) => hand.share));
  const part = share ? (hand) => hand.share / share : (hand) => hand.weight / weight;
  const mean = (value) => (hands.length ? sum(hands.map((hand) => part(hand) * value(hand))) : NaN);
  const means = (key) => (hands[0]?.[key] ?? []).map((_, i) => mean((hand) => hand[key][i]));
  return {
    weight,
    share,
    equity: mean((hand) => hand.equity),
    ev: mean((hand) => hand.ev),
    strategy: means("strategy"),
    actionEv: means("actionEv"),
  };
}

/** A whole range as one hand, with the solver's own means in place of those of rounded values. */
export function wholeRange(node, player, hands) {
  const { meanEv, meanEquity } = node.sides[player];
  const strategy = node.player === player ? node.frequencies : [];
  return { ...average(hands), ev: meanEv, equity: meanEquity, strategy };
}

/**
 * What choosing classes means, wherever they are chosen: a hand must be in each list that is not
 * empty. The river has no draws, so there that list is passed over.
 */
export function inClasses(hand, { made, draw }) {
  const isIn = (list, index) => !list?.length || list.includes(index);
  return isIn(made, hand.made) && (!hand.mayDraw || isIn(draw, hand.draw));
}

export const toggled = (list = [], item) =>
  list.includes(item) ? list.filter((other) => other !== item) : [...list, item];

export function groupBy(hands, key, count) {
  const groups = Array.from({ length: count }, () => []);
  for (const hand of hands) groups[hand[key]].push(hand);
  return groups;
}

/** PioSOLVER's range text: a class where all its live combos agree, otherwise exact combos. */
export function rangeText(hands, board) {
  const live = liveCombos(board);
  const plain = (weight) => weight.toLocaleString("en", { maximumSignificantDigits: 3 });
  const token = (name, weight) => (weight === 1 ? name : `${name}:${plain(weight)}`);
  const least = 1e-6 * heaviestOf(hands);
  const kept = hands.filter((hand) => hand.weight >= least);
  const tokens = groupBy(kept, "cell", 169).flatMap((group, cell) => {
    const even =
      group.length === live[cell] && group.every((hand) => hand.weight === group[0].weight);
    if (group.length && even) return [token(cellName(cell), group[0].weight)];
    return group.map((hand) => token(hand.name, hand.weight));
  });
  return tokens.join(",");
}
