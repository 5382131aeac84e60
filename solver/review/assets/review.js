// A review, on its written page and in the app: the hands from the costliest down, and beside them
// the totals or the replay of one.

import { button, choice, el, show } from "../view/common.js";
import { sortableTable } from "../view/table.js";
import { handList, whole } from "./hand_list.js";
import { focusName, handsText, overviewPanels, sessionName } from "./overview.js";
import { costliestStep, replayView, stepsShown } from "./replay.js";

const LISTS = {
  all: () => true,
  unsure: (hand) => hand.unsure > 0,
  partly: (hand) => hand.status === "partly",
};

/** What a search looks through: a hand's number, seat, cards either way round, class and board. */
function searchText({ id, seat, cards, board }) {
  const [a, b] = cards?.match(/../g) ?? ["  ", "  "];
  const suffix = a[0] === b[0] ? "" : a[1] === b[1] ? "s" : "o";
  const classes = [a[0] + b[0] + suffix, b[0] + a[0] + suffix];
  return [id, seat, a + b, b + a, ...classes, board].join(" ").toLowerCase();
}

function skippedTable(rows) {
  const where = ([id, file, line]) => [id, el("br"), el("small", {}, `${file}:${line}`)];
  const columns = [
    { name: "Hand", class: "wraps", cell: where },
    { name: "Reason", class: "wraps", cell: (row) => row[3] },
  ];
  return sortableTable({ columns, rows, order: {} });
}

/**
 * `host.load(key)` gives a hand's replay. `host.go(key, step)` puts them in the address, either of
 * them perhaps null, and then calls `open`. `host.explore(key, step)` is optional.
 */
export function reviewView(host) {
  // `focus` is a row of the totals, as in "street flop", and `session` is one's name.
  const state = { list: "all", focus: null, session: null, assumed: false };
  let [data, opened, asks] = [null, null, 0];
  const hands = handList((key) => host.go(key, null));
  const [tabs, narrowed, other] = ["tabs", "narrowed", "other-list"].map((name) =>
    el("div", { class: name }),
  );
  const search = el("input", {
    type: "search",
    placeholder: "Search: AKs, AhKh, BTN or a hand’s number",
    "aria-label": "Search the hands",
    oninput: () => drawList(),
  });
  const [totals, replay] = [
    el("div", { class: "overview" }),
    el("div", { class: "replay", hidden: "" }),
  ];
  const listPanel = el(
    "section",
    { class: "panel hands" },
    tabs,
    search,
    narrowed,
    hands.element,
    other,
  );

  function change(changes) {
    Object.assign(state, changes);
    drawList();
    drawTotals();
  }

  function drawNarrowing(count, session) {
    const chip = (name, label) =>
      button(`${label} ×`, () => change({ [name]: null }), { title: "Show all again" });
    show(
      narrowed,
      el("small", { role: "status" }, handsText(count)),
      session && chip("session", sessionName(session).join(" ").trim()),
      state.focus && chip("focus", focusName(state.focus)),
    );
  }

  function drawList(stay = false) {
    const { summary, sessions } = data;
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = (text) => words.every((word) => text.includes(word));
    const session = sessions.findIndex(({ name }) => name === state.session);
    const [skipping, measure] = [
      state.list === "skipped",
      state.list === "unsure" ? "unsure" : "loss",
    ];
    const passes = (hand) =>
      LISTS[state.list](hand) &&
      (session < 0 || hand.session === session) &&
      (!state.focus || hand.in.includes(state.focus)) &&
      (!words.length || found((hand.text ??= searchText(hand))));
    const rows = skipping
      ? data.skipped.filter((row) => found(row.join(" ").toLowerCase()))
      : data.hands.filter(passes).sort((a, b) => b[measure] - a[measure] || b.unsure - a.unsure);
    const names = {
      all: "All",
      unsure: "Unsure",
      partly: `Partly graded ${whole(summary.partly)}`,
      skipped: `Skipped ${whole(summary.skipped)}`,
    };
    show(
      tabs,
      choice("Hands", names, state.list, (list) => change({ list })),
    );
    drawNarrowing(rows.length, !skipping && sessions[session]);
    hands.element.hidden = skipping || !rows.length;
    hands.list(skipping ? [] : rows, measure, stay);
    const none =
      data.partial && !data.hands.length
        ? "Hands appear as they are graded."
        : "There are no such hands.";
    if (!rows.length) show(other, el("p", { class: "message" }, none));
    else if (!(skipping && stay && other.querySelector(".scroll")?.scrollTop))
      show(other, skipping && skippedTable(rows));
  }

  function drawTotals() {
    if (totals.hidden) return;
    const columns = () => totals.querySelector(".session-columns") ?? {};
    const [left, top] = [columns().scrollLeft ?? 0, totals.scrollTop];
    show(totals, overviewPanels(data, state, change));
    [columns().scrollLeft, totals.scrollTop] = [left, top];
  }

  /** The totals if `key` is null, and the costliest decision if `step` is not one of the hand's. */
  async function open(key, step) {
    const thisAsk = ++asks;
    const hand = key && (opened?.key === key ? opened.hand : await host.load(key));
    if (thisAsk !== asks) return;
    const [before, focused] = [opened?.key, replay.contains(document.activeElement)];
    opened = hand && {
      key,
      hand,
      at: stepsShown(hand).includes(step) ? step : costliestStep(hand),
    };
    [totals.hidden, replay.hidden] = [Boolean(hand), !hand];
    hands.choose(key);
    if (!hand) {
      if (focused) hands.element.querySelector('[tabindex="0"]')?.focus();
      return drawTotals();
    }
    const actions = {
      pick: (at) => host.go(key, at),
      close: () => host.go(null, null),
      explore: host.explore && ((at) => host.explore(key, at)),
    };
    show(replay, replayView(hand, opened.at, actions));
    const street = replay.querySelector('.step:has([aria-pressed="true"])');
    if (street) street.parentNode.scrollLeft = street.offsetLeft - street.parentNode.offsetLeft;
    if (before !== key) replay.firstChild.scrollIntoView({ block: "nearest" });
  }

  function onKey(event) {
    const typing = event.target.matches("input, textarea, select");
    if (event.ctrlKey || event.metaKey || event.altKey || !data) return;
    if (typing && !(event.target === search && event.key === "ArrowDown")) return;
    const press = (key) => replay.hidden || replay.querySelector(`[data-key="${key}"]`)?.click();
    const move = (by) => {
      const key = hands.beside(by);
      if (!key) return;
      hands.choose(key); // at once, as the next press may come before its replay
      host.go(key, null);
    };
    const act = {
      ArrowDown: () => {
        if (typing) hands.element.focus();
        move(1);
      },
      ArrowUp: () => move(-1),
      ArrowLeft: () => press("←"),
      ArrowRight: () => press("→"),
      Escape: () => (opened ? host.go(null, null) : change({ focus: null, session: null })),
      e: () => press("Open in the explorer"),
      "/": () => search.focus(),
    }[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  }

  return {
    element: el("div", { class: "reviewing" }, listPanel, totals, replay),
    open,
    onKey,
    /** Has `summary`, `sessions`, `assumed`, `hands` and `skipped`; and `partial` if more will come. */
    update(latest) {
      data = latest;
      drawList(true);
      drawTotals();
    },
  };
}
