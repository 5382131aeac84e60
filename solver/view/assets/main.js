"use strict";
// State, navigation and the keyboard. The address holds the current line, so Back and links work.

const TABS = { strategy: "Strategy", ranges: "Ranges", solve: "Solve" };
const RARELY = "Rarely reached: play here may be far from settled";
const NEVER = "Never reached: an empty range is shown as it last was";

const state = {
  steps: [], // the whole chosen line, which may go on past the current node
  path: [], // its nodes, from the root
  depth: 0, // the current node
  tab: "strategy",
  player: null, // null follows the player to act
  measure: "strategy",
  fullHeight: false,
  filter: {}, // by grid cell, made hand and draw
};

// Blocks unpack asynchronously, so changes wait their turn and fast typing keeps its order.
let pending = Promise.resolve();
function enqueue(change) {
  pending = pending.then(change).catch(reportError);
}

const update = (changes) => enqueue(() => draw(changes));
const goTo = (depth) => enqueue(() => moveTo(state.steps, depth));
const play = (depth, step) => enqueue(() => take(depth, step));

/** Take an action or deal a card. Another card keeps the rest of the line, for comparing run-outs. */
function take(depth, step) {
  const keep = isCard(step) || step === state.steps[depth];
  const steps = [
    ...state.steps.slice(0, depth),
    step,
    ...(keep ? state.steps.slice(depth + 1) : []),
  ];
  return moveTo(steps, depth + 1);
}

async function moveTo(wanted, wantedDepth, remember = true) {
  const path = await findPath(wanted);
  const steps = wanted.slice(0, path.length - 1);
  const depth = Math.min(Math.max(wantedDepth, 0), steps.length);
  const address = `#${encodeURI(path[depth].line)}`;
  if (remember && address !== (location.hash || "#")) history.pushState(null, "", address);
  const tab = state.tab === "solve" ? "strategy" : state.tab;
  await draw({ steps, path, depth, tab, player: null, filter: {} });
  document.querySelector("[aria-current]").scrollIntoView({ block: "nearest", inline: "center" });
}

async function followAddress() {
  const line = new URLSearchParams(`line=${location.hash.slice(1)}`).get("line");
  const steps = line.split("/").filter(Boolean);
  const onLine = steps.every((step, i) => step === state.steps[i]);
  await moveTo(onLine ? state.steps : steps, steps.length, false);
  if (state.depth < steps.length) announce(`This page has no “${steps[state.depth]}” here`);
}

function announce(words) {
  show(byId("toast"), el("span", {}, words));
}

function toolbar(node, ranges) {
  const single = state.tab === "strategy" && node.kind === "decision";
  const grids = state.tab !== "solve" && !(state.tab === "strategy" && node.kind === "chance");
  const player = state.player ?? node.player;
  const { strategy, ...others } = MEASURES;
  const measure = single || state.measure !== "strategy" ? state.measure : "weight";
  const button = (label, onclick, more) =>
    el("button", { class: "button", "data-key": label, onclick, ...more }, label);
  const filtered = Object.values(state.filter).some((value) => value !== undefined);
  return [
    choice("View", TABS, state.tab, (tab) => update({ tab })),
    single &&
      choice("Player", PLAYERS, player, (index) => update({ player: Number(index), filter: {} })),
    grids &&
      choice("Grid", single ? { strategy, ...others } : others, measure, (name) =>
        update({ measure: name }),
      ),
    grids &&
      button("Full height", () => update({ fullHeight: !state.fullHeight }), {
        "aria-pressed": state.fullHeight,
      }),
    single && button("Copy range", () => copyRange(node, player, ranges[player])),
    single &&
      filtered &&
      button("Clear filter", () => update({ filter: {} }), { "aria-pressed": true }),
    node.lowReach && el("span", { class: "warning" }, node.probability ? RARELY : NEVER),
    facts([
      ...node.sides.map((side, i) => [`${PLAYERS[i]} EV`, rangeChips(side.meanEv)]),
      ["Pot", short(node.pot)],
      ["Reach", `${short(100 * node.probability, 3)}%`],
    ]),
  ];
}

async function draw(changes) {
  const { path, steps, depth, tab } = Object.assign(state, changes);
  const node = path[depth];
  const ranges = await loadRanges(path.slice(0, depth + 1));
  let content;
  if (tab === "solve") content = solveTab();
  else if (tab === "strategy" && node.kind === "decision")
    content = strategyTab(node, depth, ranges);
  else if (tab === "strategy" && node.kind === "chance")
    content = await cardPicker(node, depth, steps[depth]);
  else content = rangesTab(node, ranges);
  show(byId("board"), node.board.map(cardFace));
  show(byId("line"), lineStrip(path, steps, depth));
  show(byId("toolbar"), toolbar(node, ranges));
  show(byId("content"), content);
  document.body.dataset.line = node.line;
}

const following = (options, current) => {
  const names = Object.keys(options);
  return names[(names.indexOf(current) + 1) % names.length];
};

let typedRank = "";

async function press(key) {
  const { depth, steps } = state;
  const node = state.path[depth];
  const card = typedRank + key.toLowerCase();
  typedRank = node.kind === "chance" && RANKS.includes(key.toUpperCase()) ? key.toUpperCase() : "";
  if (node.kind === "chance" && isCard(card)) return take(depth, card);
  if (node.actions[key - 1]) return take(depth, node.actions[key - 1]);
  if (key === "ArrowLeft" || key === "Backspace") return moveTo(steps, depth - 1);
  if (key === "ArrowRight") return moveTo(steps, depth + 1);
  if (key === "Home") return moveTo(steps, 0);
  if (key === "Escape") {
    document.activeElement.blur();
    return draw({ filter: {} });
  }
  if (key === "v") return draw({ tab: following(TABS, state.tab) });
  if (key === "m") return draw({ measure: following(MEASURES, state.measure) });
  if (key === "f") return draw({ fullHeight: !state.fullHeight });
  if (key === "g") return document.querySelector(".cell[tabindex='0'], button.runout")?.focus();
  if (key === "?") return byId("keys").showModal();
  if (node.kind !== "decision") return;
  const player = state.player ?? node.player;
  if (key === "p") return draw({ player: 1 - player, filter: {} });
  if (key === "c")
    return copyRange(node, player, (await loadRanges(state.path.slice(0, depth + 1)))[player]);
}

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]"))
    return;
  if (event.key !== "Shift") enqueue(() => press(event.key));
});
addEventListener("popstate", () => enqueue(followAddress));
byId("help").addEventListener("click", () => byId("keys").showModal());
show(byId("headline"), facts(DATA.headline));
show(byId("left-out"), DATA.leftOut);
enqueue(followAddress);
