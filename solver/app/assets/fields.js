// The form's fields beside the ranges. Each writes into the form and calls `changed`.

import { SUITS, SUIT_SYMBOLS, button, cardFace, el, short, show } from "../view/common.js";
import { moveInGrid } from "../view/grid.js";
import { DECK } from "../view/line.js";
import { toggled } from "../view/model.js";
import { STREET_KEYS, draft, undoable } from "./draft.js";
import { checkbox, count, dropdown, heading } from "./widgets.js";
import { capital } from "./wording.js";

const SIZE_LISTS = { bet: "Bet", raise: "Raise", donk: "Donk", "3bet": "Re-raise" };
const RARE_LISTS = { raise_after_raise: "After a raise" }; // shown only if a file has brought them
const FOLLOWS = { donk: "as bet", "3bet": "as raise", raise_after_raise: "as raise" };
const TEXAS_VERSIONS = ["console", "v0.2.0", "master"];
const RULES = {
  raise_cap: ["Raises a street", "no cap", "At most this many raises on one street"],
  add_allin: [
    "Add all-in",
    "off",
    "Offer all-in where the stack after calling is at most this many pots",
  ],
  force_allin: [
    "Force all-in",
    "off",
    "Turn a size into all-in if a call would leave at most this many pots",
  ],
  allin_threshold: [
    "All-in above",
    "off",
    "Turn a size into all-in above this share of the stack, as in 67%",
  ],
};
const LINE_EDITS = { add_lines: "Lines to add", remove_lines: "Lines to remove" };
const OPTIONS = {
  iterations: ["Iterations", "no limit", "Stop after this many"],
  time: ["Seconds", "no limit", "Stop after this long"],
  threads: ["Threads", "all", "Changes no result"],
  bits: ["Bits", "32", "With 16 the tables take less memory, and the solve takes longer"],
};
const OWN_FIELDS = [
  "board",
  "pot",
  "stack",
  "chip",
  "oop",
  "ip",
  "sizes",
  "rake",
  "icm",
  "locks",
  ...Object.keys(LINE_EDITS),
];

const group = (...content) =>
  el("section", { class: "group" }, content, el("div", { class: "errors" }));
const isPlain = (value) => typeof value !== "object";

export function boardCards(text = "") {
  const found = [...text.matchAll(/(10|[2-9tjqka])\s*([cdhs♣♦♥♠])/gi)];
  const suit = (mark) => SUITS["♣♦♥♠".indexOf(mark)] ?? mark.toLowerCase();
  return [
    ...new Set(found.map(([, rank, mark]) => rank.replace("10", "T").toUpperCase() + suit(mark))),
  ];
}

export function textBox(field, label, value, onInput, more) {
  const attributes = {
    "data-field": field,
    "aria-label": label,
    spellcheck: "false",
    autocomplete: "off",
  };
  const box = el("input", {
    ...attributes,
    value: value ?? "",
    oninput: () => onInput(box.value.trim()),
    ...more,
  });
  return box;
}

/** A labelled box for one key of `owner`. Left blank, the key is dropped. */
export function keyField(owner, key, [label, placeholder, title], changed, field = key) {
  const write = (text) => {
    if (text) owner[key] = text;
    else delete owner[key];
    changed();
  };
  return el(
    "label",
    { class: "field", title },
    label,
    textBox(field, label, owner[key], write, { placeholder }),
  );
}

export function boardField(spot, changed) {
  const deck = el("div", { class: "mini-deck", role: "group", "aria-label": "Cards" });
  const set = (text) => {
    spot.board = text;
    drawDeck();
    changed();
  };
  const deal = (cards) => set((box.value = cards.slice(0, 5).join("")));
  const box = textBox("board", "Board", spot.board, set, {
    placeholder: "3 to 5 cards",
  });
  const faces = el("span", { class: "cards" });

  function drawDeck() {
    const chosen = boardCards(spot.board);
    const key = (card, i) =>
      el(
        "button",
        {
          class: `suit-${card[1]}`,
          tabindex: i ? -1 : 0,
          "data-key": `board ${card}`,
          "aria-pressed": chosen.includes(card),
          onclick: () => deal(toggled(chosen, card)),
          onkeydown: (event) => moveInGrid(event, i),
        },
        card[0] + SUIT_SYMBOLS[card[1]],
      );
    show(deck, DECK.map(key));
    show(faces, chosen.slice(0, 5).map(cardFace));
  }

  function replace(cards, words) {
    if (spot.board) undoable(`The board ${spot.board} is ${words}`, "spot.board");
    deal(cards);
  }

  function shuffle() {
    const left = [...DECK];
    const length = Math.min(Math.max(boardCards(spot.board).length, 3), 5);
    const draw = () => left.splice(Math.random() * left.length, 1)[0];
    replace(Array.from({ length }, draw), "replaced");
  }

  drawDeck();
  const tools = [
    button("Random", shuffle, { class: "link" }),
    button("Clear", () => replace([], "cleared"), { class: "link" }),
  ];
  return group(heading("Board", box, faces, tools), deck);
}

export const usualStack = (spot) => (spot.icm ? "shorter" : "4 pots");

export function stakeFields(spot, changed) {
  const rake = { ...spot.rake };
  if (typeof rake.rate === "number") rake.rate = `${short(100 * rake.rate, 12)}%`;
  const rakeChanged = () => {
    spot.rake = Object.keys(rake).length ? rake : undefined;
    sayRake();
    changed();
  };
  const rakeRead = el("p", { class: "warning" });
  const sayRake = () => {
    const words = `A rake of ${rake.rate} is ${short(100 * rake.rate)}% of the pot. For ${rake.rate}%, add the sign.`;
    show(rakeRead, rake.rate > 0 && rake.rate <= 1 && words);
  };
  const potChanged = () => {
    spot.pot ??= ""; // without the key, a spot has a pot of 2
    changed();
  };
  sayRake();
  return group(
    el(
      "div",
      { class: "fields" },
      keyField(spot, "pot", ["Pot", ""], potChanged),
      keyField(spot, "stack", ["Stack", usualStack(spot), "Effective chips behind"], changed),
      keyField(spot, "chip", ["Round to", "exact", "Round every size to this unit"], changed),
      keyField(
        rake,
        "rate",
        ["Rake", "none", "A share of the pot, as in 5%"],
        rakeChanged,
        "rake.rate",
      ),
      keyField(rake, "cap", ["Rake cap", "no cap", "In chips"], rakeChanged, "rake.cap"),
    ),
    rakeRead,
    el("div", { class: "rounding" }),
  );
}

export function sizeFields(spot, changed) {
  const isUsed = ([list]) =>
    Object.values(spot.sizes).some(({ oop, ip }) => (oop[list] ?? ip[list]) !== undefined);
  const lists = { ...SIZE_LISTS, ...Object.fromEntries(Object.entries(RARE_LISTS).filter(isUsed)) };
  const table = el("div", { class: Object.keys(lists).length > 4 ? "sizes five" : "sizes" });
  const alike = ({ oop, ip }) =>
    Object.keys(lists).every((list) => list === "donk" || oop[list] === ip[list]);
  let apart = !Object.values(spot.sizes).every(alike);

  function box(street, players, list) {
    const menus = players.map((player) => spot.sizes[street][player]);
    if (list === "donk" && players[0] === "ip") return el("span");
    // Blank means no such action for a bet or a raise, but for the others it means "the same".
    const inherits = FOLLOWS[list];
    const write = (text) => {
      const value = text.toLowerCase() === "none" ? "" : text || (inherits ? undefined : "");
      for (const menu of list === "donk" ? menus.slice(0, 1) : menus) menu[list] = value;
      changed();
    };
    const value = inherits && menus[0][list] === "" ? "none" : menus[0][list];
    const label = [capital(street), apart && players[0].toUpperCase(), lists[list].toLowerCase()];
    const field = `sizes.${street}.${players[0]}.${list}`;
    return textBox(field, label.filter(Boolean).join(" "), value, write, {
      placeholder: inherits ?? "none",
    });
  }

  function draw() {
    const row = (street, players) =>
      el(
        "div",
        { "data-street": street },
        el("b", {}, capital(street), apart && el("small", {}, ` ${players[0].toUpperCase()}`)),
        Object.keys(lists).map((list) => box(street, players, list)),
        el("div", { class: "errors" }),
      );
    const rows = (street) =>
      apart ? [row(street, ["oop"]), row(street, ["ip"])] : row(street, ["oop", "ip"]);
    const names = ["", ...Object.values(lists)].map((name) => el("span", {}, name));
    show(table, names, STREET_KEYS.map(rows));
  }

  const split = (on) => {
    apart = on;
    if (!on && !Object.values(spot.sizes).every(alike))
      undoable("IP’s sizes are now OOP’s", "spot.sizes");
    if (!on)
      for (const menus of Object.values(spot.sizes)) menus.ip = { ...menus.oop, donk: undefined };
    draw();
    changed();
  };
  draw();
  const help = "33% of the pot · 2.5x the bet · 20c chips · e geometric · a all-in · none";
  return group(heading("Sizes", checkbox("By player", apart, split)), table, el("small", {}, help));
}

function lineField(spot, key, changed) {
  const oninput = () => {
    spot[key] = box.value.split("\n").filter((line) => line.trim());
    changed();
  };
  const attributes = {
    "data-field": key,
    "aria-label": LINE_EDITS[key],
    placeholder: "check/bet 50/call/*/allin",
  };
  const box = el(
    "textarea",
    { ...attributes, rows: 2, spellcheck: "false", oninput },
    (spot[key] ?? []).join("\n"),
  );
  return el("label", { class: "field" }, `${LINE_EDITS[key]}, one a row`, box);
}

/** What a file brought that the form has no box for. It is kept unless the user takes it out. */
function otherKeys(part, keys, changed) {
  const owner = draft.form[part];
  return keys.map((key) => {
    const remove = () => {
      undoable(`Removed: ${words.slice(0, 60)}`, `${part}.${key}`);
      delete owner[key];
      row.remove();
      changed();
    };
    const words =
      key === "locks"
        ? `${count(owner.locks.length, "lock")} on the strategy`
        : `${key}: ${JSON.stringify(owner[key]).replaceAll('"', "")}`;
    const row = el(
      "div",
      { class: "other", "data-field": key },
      el("span", {}, words),
      button("Remove", remove, { class: "link" }),
    );
    return row;
  });
}

/** A form from another tool's file says so, as its tree rules follow the pot and the stack. */
function originRow(form, changed) {
  const { origin } = form;
  const release = () => {
    undoable(`The tree no longer follows ${origin.name}`, "origin");
    delete form.origin;
    row.remove();
    changed();
  };
  const choose = (version) => {
    form.origin.texassolver = version || undefined;
    changed();
  };
  const versions = ["", ...TEXAS_VERSIONS].map((name) => [name, name || "Likeliest version"]);
  const texas = origin.texassolver || form.notes.some((note) => note.includes("--texassolver"));
  const row = el(
    "div",
    { class: "other", "data-field": "origin" },
    el("span", {}, `Tree rules and lines follow ${origin.name} when the pot or stack changes`),
    texas && dropdown("TexasSolver version", versions, origin.texassolver ?? "", choose),
    button("Stop", release, { class: "link", "data-key": "Stop following" }),
  );
  return row;
}

export function furtherFields(form, changed) {
  const { spot, options } = form;
  const rules = Object.keys(RULES).filter((key) => isPlain(spot[key]));
  const boxes = (owner, keys, labels) =>
    el(
      "div",
      { class: "fields" },
      keys.map((key) => keyField(owner, key, labels[key], changed)),
    );
  const fold = (title, content) => el("details", {}, el("summary", {}, title), group(content));
  const others = [
    form.origin ? originRow(form, changed) : [],
    otherKeys(
      "spot",
      Object.keys(spot).filter(
        (key) =>
          spot[key] !== undefined && (key === "locks" || ![...OWN_FIELDS, ...rules].includes(key)),
      ),
      changed,
    ),
    otherKeys(
      "options",
      Object.keys(options).filter((key) => key !== "target" && !(key in OPTIONS)),
      changed,
    ),
  ].flat();
  const lines = el(
    "div",
    { class: "fields" },
    Object.keys(LINE_EDITS).map((key) => lineField(spot, key, changed)),
  );
  return [
    others.length > 0 && group(heading("Also in this spot"), others),
    el(
      "div",
      { class: "folds" },
      fold("Tree rules and single lines", [boxes(spot, rules, RULES), lines]),
      fold("Limits of the solve", boxes(options, Object.keys(OPTIONS), OPTIONS)),
    ),
  ];
}
