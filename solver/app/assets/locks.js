// The lock tab: choose hands, give them a strategy, and solve again.

import {
  DATA,
  PLAYERS,
  actionColours,
  actionName,
  button,
  cardText,
  el,
  facts,
  percent,
  show,
  splitCards,
  stackedBar,
} from "../view/common.js";
import { classHelp, classMeaning } from "../view/glossary.js";
import { handGrid } from "../view/grid.js";
import { average, groupBy, inClasses, rangeText, toggled } from "../view/model.js";
import { enqueue, host, update } from "../view/state.js";
import {
  changeOf,
  hasChanges,
  isHold,
  listedLocks,
  loadChanges,
  lockList,
  locksInForce,
  newLockId,
  setChange,
  setDropped,
} from "./lock_draft.js";
import { apportion, mixControls } from "./mix.js";
import { currentSolve } from "./session.js";
import { solveAgain } from "./solve_again.js";
import { checkbox, comboIndex, count, handsOff, heading, offer } from "./widgets.js";
import { capital } from "./wording.js";

// The hands being chosen. Once they have a `mix`, in percent, they are the lock with this `id`.
let editing = {};
const NO_CHOICE = { all: false, made: [], draw: [], combos: [], cell: undefined };

function chooseAfresh(place) {
  editing = { place, id: newLockId(), ...NO_CHOICE, mix: null };
}

const covers = (lock, hand) => lock.combos?.includes(comboIndex(hand.cards)) ?? true;

const isPicking = () => editing.made.length + editing.draw.length + editing.combos.length > 0;

/** As in the explorer's filter, a hand must be in each list that is not empty. */
function isChosen(hand) {
  const inGrid = !editing.combos.length || editing.combos.includes(hand.name);
  return editing.all || (isPicking() && inClasses(hand, editing) && inGrid);
}

/** The chosen hands as a spot file names them, which for all hands is not at all. */
function chosenText(node, hands) {
  if (editing.all) return undefined;
  if (editing.combos.length) {
    const single = hands.filter(isChosen).map((hand) => ({ ...hand, weight: 1 }));
    return rangeText(single, node.board).replaceAll(",", ", ");
  }
  const made = editing.made.map((i) => DATA.madeHands[i].toLowerCase());
  const draws = editing.draw.map((i) => DATA.draws[i].toLowerCase());
  const classes =
    made.length && draws.length
      ? made.flatMap((name) => draws.map((draw) => `${name} with ${draw}`))
      : [...made, ...draws];
  return classes.join(", ");
}

/** Whatever is listed is in the folder, so there is nothing to confirm and nothing to forget. */
function keepChosen(node, hands) {
  const chosen = hands.filter(isChosen);
  if (!editing.mix) return;
  if (!chosen.length) {
    editing.mix = null;
    return setChange(editing.id, null);
  }
  const shares = node.actions.map((action, i) => [action, editing.mix[i] / 100]);
  setChange(editing.id, {
    line: node.line,
    hands: chosenText(node, hands),
    strategy: Object.fromEntries(shares.filter(([, share]) => share)),
    combos: chosen.map((hand) => comboIndex(hand.cards)),
  });
}

/** Every hand at its present strategy, as one lock. It comes last, so it takes what is left. */
function holdOf(node, hands) {
  const mixes = hands.map((hand) => apportion(hand.strategy, 100));
  const shares = (action, i) => [action, mixes.map((mix) => mix[i] / 100)];
  return {
    line: node.line,
    hands: hands.map((hand) => hand.name).join(),
    strategy: Object.fromEntries(node.actions.map(shares)),
    combos: hands.map((hand) => comboIndex(hand.cards)),
  };
}

function holdBox(node, hands) {
  const holds = listedLocks().filter((lock) => lock.line === node.line && isHold(lock));
  const hold = (on) => {
    for (const lock of holds) lock.own ? setDropped(lock, !on) : setChange(lock.id, null);
    if (on && !holds.length) setChange(newLockId(), holdOf(node, hands));
    update({});
  };
  const held = holds.some((lock) => !lock.dropped);
  return checkbox("Hold the other hands here as they play now", held, hold);
}

function handChips(node, hands, choose) {
  const chip = (key, label, pressed, changes, title) =>
    el(
      "button",
      {
        class: "chip",
        title,
        "data-key": key,
        "aria-pressed": pressed,
        onclick: () => choose(changes()),
      },
      label,
    );
  const classes = (key, names) =>
    groupBy(hands, key, names.length).map(
      (some, i) =>
        some.length > 0 &&
        chip(
          `${key} ${names[i]}`,
          [names[i], el("small", {}, percent(average(some).share))],
          editing[key].includes(i),
          () => ({ [key]: toggled(editing[key], i) }),
          classMeaning(names[i]),
        ),
    );
  const combos = hands
    .filter((hand) => hand.cell === editing.cell && inClasses(hand, editing))
    .map(({ name }) =>
      chip(`combo ${name}`, splitCards(name).map(cardText), editing.combos.includes(name), () => ({
        combos: toggled(editing.combos, name),
      })),
    );
  const row = (word, ...chips) =>
    el("div", { class: "chips" }, word && el("small", {}, word), chips);
  return [
    row(
      null,
      chip("all hands", "All hands", editing.all, () => ({ ...NO_CHOICE, all: !editing.all })),
      classes("made", DATA.madeHands),
    ),
    node.board.length < 5 && row("with", classes("draw", DATA.draws)),
    combos.length > 0 && row("only", combos),
  ];
}

/** The hands as they would play. Those that the solve holds already play as they are locked. */
function underLocks(node, hands) {
  const here = locksInForce().filter((lock) => lock.line === node.line);
  return hands.map((hand) => {
    const lock = here.find((each) => covers(each, hand));
    const changed = lock && !lock.own && !isHold(lock);
    const strategy = changed ? node.actions.map((name) => lock.strategy[name] ?? 0) : hand.strategy;
    return { ...hand, locked: Boolean(lock), strategy };
  });
}

function lockGrid(node, hands, choose) {
  const onPick = (cell) => {
    const names = hands.filter((hand) => hand.cell === cell).map((hand) => hand.name);
    const others = editing.combos.filter((name) => !names.includes(name));
    const wasChosen = others.length < editing.combos.length;
    choose({ cell, combos: wasChosen ? others : [...others, ...names] });
  };
  const look = { measure: "strategy", fullHeight: true, picked: editing.cell };
  const grid = handGrid({ node, player: node.player, hands, ...look, onPick });
  const choosing = hands.some(isChosen);
  for (const [cell, some] of groupBy(hands, "cell", 169).entries()) {
    const square = grid.children[cell];
    square.setAttribute("aria-pressed", some.some(isChosen));
    square.classList.toggle("aside", choosing && !some.some(isChosen));
    square.querySelector("small")?.remove(); // an EV from before the locks would mislead
    if (some.some((hand) => hand.locked))
      square.append(el("i", { class: "padlock", role: "img", "aria-label": "locked" }));
  }
  return grid;
}

function rangeChange(node, hands, locked) {
  const [before, after] = [average(hands).strategy, average(locked).strategy];
  const change = (action, i) => [
    actionName(action),
    percent(before[i]) === percent(after[i])
      ? percent(before[i])
      : `${percent(before[i])} → ${percent(after[i])}`,
  ];
  return [
    stackedBar(after, actionColours(node.actions)),
    facts(node.actions.map(change).reverse()),
  ];
}

const step = (number, title, ...more) =>
  heading([el("span", { class: "number" }, number), title], more);

export async function lockTab(node, ranges) {
  const solve = currentSolve();
  const hands = node.kind === "decision" ? ranges[node.player] : [];
  const place = `${solve.id} ${node.line}`;
  if (editing.place !== place || !document.querySelector(".locking")) await loadChanges(solve.key);
  if (editing.place !== place || (editing.mix && !changeOf(editing.id))) chooseAfresh(place);
  const chosen = hands.filter(isChosen);
  const present = chosen.length ? apportion(average(chosen).strategy, 100) : null;
  const [gridBox, outcome, list, foot] = ["lock-grid", "outcome", "listed", "foot"].map((name) =>
    el("div", { class: name }),
  );

  function choose(changes) {
    const [before, lock] = [editing, changeOf(editing.id)];
    editing = { ...before, all: false, ...changes };
    keepChosen(node, hands);
    if (before.mix && !editing.mix) {
      editing.id = newLockId();
      offer("That leaves no hands, so the lock is removed.", "Undo", () => {
        setChange(before.id, lock, solve.key);
        if (editing.place === place) editing = before;
        update({});
      });
    }
    update({});
  }

  function preview(valid = true) {
    const locked = underLocks(node, hands);
    const away = "Go to a decision in the line above to lock its strategy.";
    show(
      gridBox,
      hands.length ? lockGrid(node, locked, choose) : el("p", { class: "panel message" }, away),
    );
    show(outcome, hands.length > 0 && rangeChange(node, hands, locked));
    show(
      list,
      lockList(() => update({})),
    );
    show(foot, solveAgain(locksInForce(), node.line, { valid, changed: hasChanges() }));
    keep.disabled = !valid;
  }

  function setMix(mix) {
    if (mix) editing.mix = mix;
    keepChosen(node, hands);
    preview(Boolean(mix));
  }

  const keep = button("Keep, and choose more", () => {
    editing.mix ??= present;
    keepChosen(node, hands);
    chooseAfresh(place);
    update({});
  });
  const named = present && capital(chosenText(node, hands) ?? "all hands");
  const choosing = hands.length > 0 && [
    el(
      "section",
      { class: "panel" },
      step(
        1,
        `Choose ${PLAYERS[node.player]}’s hands`,
        el("small", {}, "here, or in the grid"),
        classHelp("lock"),
      ),
      handChips(node, hands, choose),
    ),
    el(
      "section",
      { class: "panel setting" },
      step(2, "Set their strategy", present && keep),
      present
        ? [
            el(
              "p",
              { class: "chosen", title: named },
              el("b", {}, count(chosen.length, "combo")),
              ` ${named}`,
            ),
            mixControls(node.actions, editing.mix ?? present, setMix),
          ]
        : el(
            "p",
            { class: "hint" },
            isPicking() ? "No hand here is all that you have chosen." : "Choose some hands first.",
          ),
      holdBox(node, hands),
    ),
  ];
  preview();
  return el(
    "div",
    { class: "strategy locking" },
    gridBox,
    el("div", { class: "side" }, choosing),
    el(
      "section",
      { class: "panel lock-list" },
      step(3, "Solve again", el("small", {}, "Whatever is not locked adapts.")),
      outcome,
      list,
      foot,
    ),
  );
}

// Another tab may have changed the locks while this one was left.
addEventListener("focus", () =>
  enqueue(async () => {
    if (!host.isActive() || !document.querySelector(".locking")) return;
    const before = JSON.stringify(listedLocks());
    await loadChanges(currentSolve().key);
    if (JSON.stringify(listedLocks()) === before) return;
    await handsOff();
    await host.draw({});
  }),
);
