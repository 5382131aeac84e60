// What the solve page, the batch page and the app share: elements, numbers, colours and packed data.

export const RANKS = "23456789TJQKA";
export const SUITS = "cdhs";
export const SUIT_SYMBOLS = { c: "♣", d: "♦", h: "♥", s: "♠" };
export const SIDES = ["OOP", "IP"];
export const PLAYERS = [...SIDES]; // the app puts in the seats' own names, where a solve has them

export const byId = (id) => document.getElementById(id);
export const sum = (values) => values.reduce((total, value) => total + value, 0);
// A page carries its data. The app fills this in for the solve that is open.
export const DATA = JSON.parse(byId("data")?.textContent ?? "{}");

/** Strings among the children become text nodes, so no data is ever read as markup. */
function fill(element, attributes, children) {
  for (const name in attributes) {
    const value = attributes[name];
    if (value === undefined || value === null) continue;
    if (name === "style") Object.assign(element.style, value);
    else if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  appendAll(element, children);
  return element;
}

function appendAll(element, children) {
  for (const child of children) {
    if (Array.isArray(child)) appendAll(element, child);
    else if (child || child === 0) element.append(child);
  }
}

export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replace a container's content; the keyboard focus stays on the control with the same key. */
export function show(container, ...children) {
  const key = container.contains(document.activeElement) && document.activeElement.dataset.key;
  container.replaceChildren();
  fill(container, {}, children);
  if (key)
    container.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export function fixed(value, digits) {
  return Number.isFinite(value) ? value.toFixed(digits).replace(/^-(?=[0.]+$)/, "") : "–";
}

export const percent = (share) => (Number.isFinite(share) ? `${fixed(100 * share, 1)}%` : "–");
// A street says its own decimals, as it may be of another solve than the one that is open.
export const handDecimals = ({ decimals } = DATA) => Math.max(decimals - 1, 0);
export const chips = (value) => fixed(value, handDecimals());
export const rangeChips = (value) => fixed(value, DATA.decimals);
export const short = (value, digits = 6) => String(Number(value.toPrecision(digits)));
export const chanceText = (chance) =>
  chance && chance < 1e-5 ? "<0.001%" : `${short(100 * chance, 3)}%`;
/** The pot in the unit of EVs. With ICM it is worth more to one player than to the other. */
export const potWorth = (node, player) => node.potWorth?.[player] ?? node.pot;
export const realisation = ({ ev, equity }, node, player) =>
  equity > 0.0005 ? ev / (equity * potWorth(node, player)) : NaN;
export const splitCards = (text) => text.match(/../g);
export const cardText = (card) =>
  el("span", { class: `suit-${card[1]}` }, card[0] + SUIT_SYMBOLS[card[1]]);

export function cardFace(card) {
  const face = [card[0], el("small", {}, SUIT_SYMBOLS[card[1]])];
  return el("span", { class: `card suit-${card[1]}` }, face);
}

export function actionName(action) {
  return action.charAt(0).toUpperCase() + action.replace("allin", "all-in").slice(1);
}

export const mixText = (actions, shares) =>
  shares.map((share, i) => `${actionName(actions[i])} ${percent(share)}`);

/** The colour at `position`, from 0 to 1, along a list of [red, green, blue] stops. */
export function blend(stops, position) {
  const scaled = Math.min(Math.max(position, 0), 1) * (stops.length - 1);
  const low = Math.min(Math.floor(scaled), stops.length - 2);
  const mix = (channel, i) => Math.round(channel + (stops[low + 1][i] - channel) * (scaled - low));
  return `rgb(${stops[low].map(mix).join(", ")})`;
}

// Wagers darken as they grow, so their order survives any colour blindness.
const WAGER_STOPS = [
  [240, 176, 66],
  [224, 112, 48],
  [186, 54, 54],
  [122, 32, 72],
];

export function actionColours(actions) {
  const sized = actions.filter((action) => /^(bet|raise)/.test(action));
  return actions.map((action) => {
    if (action === "fold") return "rgb(58, 104, 200)";
    if (action === "check" || action === "call") return "rgb(52, 178, 160)";
    if (!sized.includes(action)) return blend(WAGER_STOPS, 1);
    if (sized.length === 1) return blend(WAGER_STOPS, 1 / 3);
    return blend(WAGER_STOPS, (0.7 * sized.indexOf(action)) / (sized.length - 1));
  });
}

export const swatch = (colour) => el("i", { class: "swatch", style: { background: colour } });

/** Shares side by side, the most aggressive action first. */
export function stackedBar(shares, colours) {
  const part = (share, i) =>
    share > 0 && el("i", { style: { flexGrow: 1000 * share, background: colours[i] } });
  return el("span", { class: "bar" }, shares.map(part).reverse());
}

/** A button that keeps the focus when it is drawn again, as its label is its key. */
export function button(label, onclick, more) {
  return el("button", { class: "button", "data-key": label, onclick, ...more }, label);
}

/** A row of buttons of which one is pressed. `options` maps each value to its label. */
export function choice(name, options, current, choose) {
  const option = ([value, label]) =>
    el(
      "button",
      {
        "data-key": `${name} ${value}`,
        "aria-pressed": value === String(current),
        onclick: () => choose(value),
      },
      label,
    );
  const attributes = { class: "choice", role: "group", "aria-label": name };
  return el("div", attributes, Object.entries(options).map(option));
}

export function facts(pairs, layout = "facts") {
  const item = ([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value));
  return el("dl", { class: layout }, pairs.map(item));
}

export const factList = (pairs) => facts(pairs, "fact-list");
export const noteList = (notes) =>
  el(
    "ul",
    { class: "notes" },
    notes.map((note) => el("li", {}, note)),
  );

export const warningList = (warnings) =>
  warnings.map((warning) => el("p", {}, el("b", {}, "Warning: "), warning));

/** Undo `pack` in document.py: the block's JSON header, with its integer rows as `rows`. */
export async function unpack(text) {
  const letters = atob(text);
  const packed = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) packed[i] = letters.charCodeAt(i);
  const source = new ReadableStream({
    start(controller) {
      controller.enqueue(packed); // unlike a Response's body, this is read without a wait
      controller.close();
    },
  });
  const stream = source.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = bytes.indexOf(0);
  const { header, lengths } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  const planes = bytes.subarray(end + 1);
  const total = sum(lengths);
  let [at, value] = [0, 0];
  const rows = lengths.map((length) => {
    const row = new Array(length);
    for (let i = 0; i < length; i++, at++) {
      let folded = 0;
      for (let byte = at; byte < planes.length; byte += total) folded = 256 * folded + planes[byte];
      row[i] = value += folded % 2 ? -(folded + 1) / 2 : folded / 2;
    }
    return row;
  });
  return { ...header, rows };
}
