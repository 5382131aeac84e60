// The page of a solved table: a strip of the decisions so far, the grid, and each action's range.

import {
  CLASSES,
  classFigures,
  combosIn,
  copyShares,
  seatBox,
  seatRange,
  seatsPanel,
  strategyGrid,
} from "./classes.js";
import {
  DATA,
  actionName,
  button,
  byId,
  choice,
  el,
  facts,
  fixed,
  percent,
  short,
  show,
  unpack,
  warningList,
} from "./common.js";
import { actionLabels, plainTable } from "./table.js";

// `path` has the nodes from the root, `steps` the actions between them, and `shown` is an action.
const page = { path: [], steps: [], shown: "", picked: 0 };

async function nodeAt(index) {
  if (!DATA.nodes[index]) return { leftOut: true, actions: [] };
  const node = await unpack(DATA.nodes[index]);
  const count = node.actions.length;
  const scaled = (rows, unit) => rows.map((row) => row.map((value) => value / unit));
  node.strategy = scaled(node.rows.slice(0, count), DATA.steps);
  node.evs = scaled(node.rows.slice(count), 10 ** DATA.decimals);
  return node;
}

/** The share of each class that a seat has played in the way of the line. */
function rangeOf(seat) {
  let shares = CLASSES.map(() => 1);
  page.steps.forEach((step, depth) => {
    const node = page.path[depth];
    if (node.seat !== seat) return;
    const played = node.strategy[node.actions.indexOf(step)];
    shares = shares.map((share, at) => share * played[at]);
  });
  return shares;
}

function goToSteps(steps) {
  location.hash = steps.join("/");
}

function stepOfLine(node, depth) {
  const before = page.steps.slice(0, depth);
  return seatBox(node, {
    key: depth,
    aside: `Pot ${short(node.pot)}`,
    taken: page.steps[depth],
    current: depth === page.steps.length,
    onOpen: () => goToSteps(before),
    onTake: (action) => goToSteps([...before, action]),
  });
}

function drawHand(at = page.picked) {
  const node = page.path.at(-1);
  page.picked = at;
  if (node.seat) show(byId("hand"), classFigures(node, rangeOf(node.seat), at, DATA));
}

function decisionView(node) {
  const weights = rangeOf(node.seat);
  const rows = actionLabels(node.actions).map((label, i) => {
    const shares = weights.map((weight, at) => weight * node.strategy[i][at]);
    const copy = () => copyShares(shares, `${node.seat}’s range for ${node.actions[i]}`);
    const key = { "data-key": `copy ${node.actions[i]}` };
    const combos = fixed(combosIn(shares), 1);
    return [label, percent(node.frequencies[i]), combos, button("Copy range", copy, key)];
  });
  const actions = plainTable([`${node.seat} to act`, "Frequency", "Combos", ""], rows);
  return [
    strategyGrid(node, weights, page.shown, DATA.decimals, {
      picked: page.picked,
      onPoint: drawHand,
    }),
    el(
      "aside",
      {},
      el("section", { id: "actions", class: "panel" }, actions),
      el("section", { id: "hand", class: "panel" }),
      seatsPanel(DATA),
    ),
  ];
}

function endingView(node) {
  const range = (seat, i) => seatRange(seat, rangeOf(seat), i);
  const flop = [el("h2", {}, "Solve a flop"), el("p", {}, el("code", {}, node.command))];
  return [
    el("div", { class: "ranges" }, Object.keys(node.bets).map(range)),
    el("aside", {}, node.command && el("section", { class: "panel" }, flop), seatsPanel(DATA)),
  ];
}

function drawToolbar(node) {
  const names = node.actions.filter((action) => action !== "fold");
  const options = Object.fromEntries(names.map((action) => [action, actionName(action)]));
  const choose = (value) => {
    page.shown = value;
    drawTable();
  };
  const current = names.includes(page.shown) ? page.shown : "";
  const rare = "Play almost never gets here, so this may be far from settled.";
  show(
    byId("toolbar"),
    node.seat && el("span", { class: "heading" }, "EV of"),
    node.seat && choice("EV of", { "": "The strategy", ...options }, current, choose),
    node.pot && facts([["Reached", `${short(100 * node.probability, 3)}% of hands`]]),
    node.probability < DATA.rare && el("span", { class: "warning" }, rare),
  );
}

function drawTable() {
  const node = page.path.at(-1);
  const missing = "This line is too rare for the page. `metacfr show` opens any line of a save.";
  show(byId("line"), page.path.filter((each) => !each.leftOut).map(stepOfLine));
  byId("line").lastChild.scrollIntoView({ block: "nearest", inline: "nearest" });
  drawToolbar(node);
  if (node.leftOut) show(byId("content"), el("p", { class: "message" }, missing));
  else show(byId("content"), node.seat ? decisionView(node) : endingView(node));
  drawHand();
  document.body.dataset.line = page.steps.join("/");
}

/** Follow the address as far as it is a line, so that Back, reloading and links all work. */
async function followAddress() {
  const address = location.hash;
  const [path, steps] = [[await nodeAt(0)], []];
  for (const step of address.slice(1).replaceAll("%20", " ").split("/")) {
    const place = path.at(-1).actions.indexOf(step);
    if (place < 0) break;
    steps.push(step);
    path.push(await nodeAt(path.at(-1).first + place));
  }
  if (address !== location.hash) return;
  Object.assign(page, { path, steps });
  drawTable();
}

show(byId("title"), DATA.facts[0][1]);
show(byId("headline"), facts(DATA.facts.slice(1)));
show(byId("warnings"), warningList(DATA.warnings));
addEventListener("hashchange", followAddress);
followAddress();
