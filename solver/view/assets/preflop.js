// The page of a solved table: a strip of the decisions so far, the grid, and each action's range.

import {
  DATA,
  actionColours,
  actionName,
  button,
  byId,
  choice,
  el,
  facts,
  fixed,
  noteList,
  percent,
  short,
  show,
  stackedBar,
  sum,
  swatch,
  unpack,
  warningList,
} from "./common.js";
import { RANGE_COLOURS, figureOf, moveInGrid } from "./grid.js";
import { actionLabels, plainTable } from "./table.js";

const FAINT = 0.005; // of the class that arrives most often
const combosOf = (name) => ({ s: 4, o: 12 })[name[2]] ?? 6;
const combosIn = (shares) => sum(shares.map((share, at) => share * combosOf(DATA.classes[at])));
const evFigure = (ev) => fixed(ev, Math.max(DATA.decimals - 1, 0));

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
  let shares = DATA.classes.map(() => 1);
  page.steps.forEach((step, depth) => {
    const node = page.path[depth];
    if (node.seat !== seat) return;
    const played = node.strategy[node.actions.indexOf(step)];
    shares = shares.map((share, at) => share * played[at]);
  });
  return shares;
}

async function copyShares(shares, what) {
  const token = (share, at) =>
    share >= 0.002 && DATA.classes[at] + (share >= 0.998 ? "" : `:${short(share, 3)}`);
  let said = `Copied ${what}`;
  await navigator.clipboard.writeText(shares.map(token).filter(Boolean).join(",")).catch(() => {
    said = "The browser did not allow copying";
  });
  show(byId("toast"), el("span", {}, said));
}

function goToSteps(steps) {
  location.hash = steps.join("/");
}

function seatBox(node, depth) {
  const colours = actionColours(node.actions);
  const before = page.steps.slice(0, depth);
  const option = (action, i) =>
    el(
      "button",
      {
        class: "option",
        "data-key": `${depth} ${action}`,
        "aria-pressed": action === page.steps[depth],
        onclick: () => goToSteps([...before, action]),
      },
      swatch(colours[i]),
      actionName(action),
      el("small", {}, percent(node.frequencies[i])),
    );
  const title = [node.seat ?? "End", node.locked && el("span", { class: "tag" }, "Locked")];
  const head = { class: "head", "data-key": `node ${depth}`, onclick: () => goToSteps(before) };
  return el(
    "li",
    { class: "step", "aria-current": depth === page.steps.length ? "step" : null },
    el("button", head, el("b", {}, title), `Pot ${short(node.pot)}`),
    node.seat
      ? el("div", { class: "options" }, node.actions.map(option))
      : el("div", { class: "ending" }, actionName(node.ending)),
  );
}

/** `paint(class)` gives a cell's bar and its figure. A cell is filled as high as its weight. */
function classGrid(label, weights, paint) {
  const heaviest = Math.max(...weights) || 1;
  const cell = (name, at) => {
    const there = weights[at] >= FAINT * heaviest;
    const [bar, figure] = there ? paint(at) : [];
    if (bar) bar.style.height = `${(100 * weights[at]) / heaviest}%`;
    const pick = () => {
      page.picked = at;
      drawHand();
    };
    const attributes = {
      class: there ? "cell" : "cell empty",
      tabindex: at === page.picked ? 0 : -1,
      "data-key": `${label} ${name}`,
      onmouseenter: pick,
      onfocus: pick,
      onclick: pick,
      onkeydown: (event) => moveInGrid(event, at),
    };
    return el("button", attributes, bar, el("b", {}, name), there && figureOf(figure));
  };
  return el("div", { class: "grid", role: "group", "aria-label": label }, DATA.classes.map(cell));
}

function drawHand() {
  const [node, at] = [page.path.at(-1), page.picked];
  if (!node.seat) return;
  const rows = actionLabels(node.actions).map((label, i) => [
    label,
    percent(node.strategy[i][at]),
    fixed(node.evs[i][at], DATA.decimals),
  ]);
  const arrives = el("small", {}, `${percent(rangeOf(node.seat)[at])} of its combos are here`);
  const table = plainTable(["Action", "Frequency", `EV in ${DATA.unit}`], rows);
  show(byId("hand"), el("h2", {}, DATA.classes[at], arrives), table);
}

function seatsPanel() {
  const row = ([name, [stack, ev, gain]]) => [
    name,
    short(stack),
    fixed(ev, DATA.decimals + 1),
    fixed(gain, 3),
  ];
  const headings = ["Seat", "Stack", `EV in ${DATA.unit}`, "Gain, bb/100"];
  const caveat = DATA.exact ? ". Every value is exact" : ", if these estimates are right";
  return el(
    "section",
    { id: "seats", class: "panel" },
    plainTable(headings, Object.entries(DATA.seats).map(row)),
    el("p", {}, el("small", {}, `Gain is what a seat’s best response would add${caveat}.`)),
    noteList(DATA.notes),
  );
}

function decisionView(node) {
  const [weights, colours] = [rangeOf(node.seat), actionColours(node.actions)];
  const shown = node.actions.indexOf(page.shown);
  const paint = (at) => {
    const mix = node.strategy.map((row) => row[at]);
    const mean = sum(mix.map((share, i) => share * node.evs[i][at]));
    return [stackedBar(mix, colours), evFigure(shown < 0 ? mean : node.evs[shown][at])];
  };
  const rows = actionLabels(node.actions).map((label, i) => {
    const shares = weights.map((weight, at) => weight * node.strategy[i][at]);
    const copy = () => copyShares(shares, `${node.seat}’s range for ${node.actions[i]}`);
    const key = { "data-key": `copy ${node.actions[i]}` };
    const combos = fixed(combosIn(shares), 1);
    return [label, percent(node.frequencies[i]), combos, button("Copy range", copy, key)];
  });
  const actions = plainTable([`${node.seat} to act`, "Frequency", "Combos", ""], rows);
  return [
    classGrid(node.seat, weights, paint),
    el(
      "aside",
      {},
      el("section", { id: "actions", class: "panel" }, actions),
      el("section", { id: "hand", class: "panel" }),
      seatsPanel(),
    ),
  ];
}

function endingView(node) {
  const range = (seat, i) => {
    const weights = rangeOf(seat);
    const paint = (at) => [stackedBar([1], [RANGE_COLOURS[i % 2]]), fixed(100 * weights[at], 0)];
    const copy = () => copyShares(weights, `${seat}’s range`);
    const title = [seat, el("small", {}, `${fixed(combosIn(weights), 1)} combos`)];
    const heading = el("h2", {}, title, button("Copy range", copy, { "data-key": `copy ${seat}` }));
    return el("section", {}, heading, classGrid(seat, weights, paint));
  };
  const flop = [el("h2", {}, "Solve a flop"), el("p", {}, el("code", {}, node.command))];
  return [
    el("div", { class: "ranges" }, Object.keys(node.bets).map(range)),
    el("aside", {}, node.command && el("section", { class: "panel" }, flop), seatsPanel()),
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
  show(byId("line"), page.path.filter((each) => !each.leftOut).map(seatBox));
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
