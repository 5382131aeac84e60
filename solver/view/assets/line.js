"use strict";
// The strip of decisions and cards that leads to the current node, and the choice of the next card.

const STREETS = { 3: "Flop", 4: "Turn", 5: "River" };

function stepBox({ title, aside, current, onclick, key, content, kind = "" }) {
  const head = el("button", { class: "head", "data-key": key, onclick }, el("b", {}, title), aside);
  return el(
    "li",
    { class: `step ${kind}`, "aria-current": current ? "step" : null },
    head,
    content,
  );
}

function streetBox(node, depth, cards, size, current) {
  const onclick = () => goTo(depth);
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

function decisionBox(node, depth, taken, current) {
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
      swatch(colours[i]),
      actionName(action),
      el("small", {}, percent(node.frequencies[i])),
    );
  return stepBox({
    title: PLAYERS[node.player],
    aside: `Stack ${short(node.stacks[node.player])}`,
    current,
    onclick: () => goTo(depth),
    key: `node ${depth}`,
    content: el("div", { class: "options" }, node.actions.map(option)),
  });
}

function endBox(node, depth, current) {
  const words = { fold: `${PLAYERS[node.folded]} folds`, showdown: "Showdown", allin: "All-in" };
  const content = el("div", { class: "ending", onclick: () => goTo(depth) }, words[node.kind]);
  const aside = `Pot ${short(node.pot)}`;
  return stepBox({ title: "End", aside, current, onclick: () => goTo(depth), key: "end", content });
}

function lineStrip(path, steps, here) {
  const boxes = path.map((node, depth) => {
    const [taken, current] = [steps[depth], depth === here];
    if (node.kind === "decision") return decisionBox(node, depth, taken, current);
    if (node.kind !== "chance") return endBox(node, depth, current);
    return streetBox(node, depth, taken ? [taken] : [], node.board.length + 1, current);
  });
  return [streetBox(path[0], 0, path[0].board, path[0].board.length, false), boxes];
}

/** Every card that may come, with the first decision after it and what it does to OOP's equity. */
async function cardPicker(node, depth, taken) {
  const street = STREETS[node.board.length + 1].toLowerCase();
  const runouts = DATA.runouts[node.line] && (await loadBlock("runouts", node.line));
  if (!runouts) {
    return el("p", { class: "panel message" }, `The ${street} is not in this page. `, DATA.leftOut);
  }
  const colours = actionColours(runouts.actions);
  const swing = ({ ev }) => ev - node.sides[0].meanEv;
  const widest = Math.max(
    0.02 * node.pot,
    ...Object.values(runouts.cards).map((after) => Math.abs(swing(after))),
  );
  const tint = (gain) =>
    `color-mix(in srgb, ${RANGE_COLOURS[gain > 0 ? 0 : 1]} ${fixed((38 * Math.abs(gain)) / widest, 0)}%, transparent)`;
  const tile = (card) => {
    const after = runouts.cards[card];
    if (!after) return el("span", { class: "runout dealt" }, cardFace(card));
    const mix = runouts.actions.map(
      (action, i) => `${actionName(action)} ${percent(after.frequencies[i])}`,
    );
    return el(
      "button",
      {
        class: "runout",
        style: { background: tint(swing(after)) },
        title: [card, ...mix].join("\n"),
        "data-key": `deal ${card}`,
        "aria-pressed": card === taken,
        onclick: () => play(depth, card),
        onkeydown: (event) => moveInGrid(event, deck.indexOf(card)),
      },
      cardFace(card),
      stackedBar(after.frequencies, colours),
      facts([
        ["Eq", percent(after.equity)],
        ["EV", rangeChips(after.ev)],
      ]),
    );
  };
  const deck = [..."shdc"].flatMap((suit) => [...RANKS].reverse().map((rank) => rank + suit));
  const legend = runouts.actions.map((action, i) =>
    el("span", {}, swatch(colours[i]), actionName(action)),
  );
  return el(
    "section",
    { class: "panel picker" },
    el(
      "h2",
      {},
      `Deal the ${street}`,
      el(
        "small",
        {},
        "Click a card or type it. Each shows OOP’s play, equity and EV; blue favours OOP and orange IP.",
      ),
      legend,
    ),
    el("div", { class: "deck" }, deck.map(tile)),
  );
}
