// Which screen and which solve are shown. Both are in the address, so a reload or a new tab keeps them.

import { DATA, PLAYERS, SIDES, byId, show } from "../view/common.js";
import { update } from "../view/state.js";
import { get, post, tabMemory } from "./api.js";
import { cellOf, complain, handsOff, offer, pause, working } from "./widgets.js";

export const app = {
  screen: "table",
  mode: null, // of whole hands of practice
  id: null, // of the chosen solve
  details: null, // its spot and locks
  solves: [], // every open solve, newest first, as the server last told of them
  // By name: {title, needsSolve, ownHeader, dropWords, enter(), onNews(), onKey(), onDrop()}
  screens: {},
  tab: null, // of the explorer, for the next solve that it shows
  onChange: () => {},
};

export const solveById = (id) => app.solves.find((solve) => solve.id === id);
export const currentSolve = () => solveById(app.id);

export const lastLines = new Map(); // where each solve was left
export const playableLines = new Map(); // that line, if a hand can be dealt there

const MILLISECONDS_BETWEEN_LOOKS = 150;
const HAND_MODES = ["seat", "agent", "drill", "progress"];
const lastMode = () => tabMemory.get("mode") ?? HAND_MODES[0];

/** Practise means whole hands, except from a screen that shows a solve. */
export function addressOf(screen, id = app.id, line = lastLines.get(id) ?? "") {
  if (screen === "practice" && app.screens[app.screen]?.ownHeader)
    return `/?screen=practice&mode=${lastMode()}`;
  const query = new URLSearchParams(id ? { screen, solve: id } : { screen });
  return `/?${query}${screen === "explore" && line ? `#${encodeURI(line)}` : ""}`;
}

export function visit(screen, id, line) {
  history.pushState(null, "", addressOf(screen, id, line));
  return followRoute();
}

/** Shows the end of a line of any sizes. The `table` is its keys, its id or a ready name. */
export async function openHand({ table, file, line, name, cards }) {
  const asked = typeof table === "string" ? { ready: table } : { table, name, file };
  const { id } = await post("tables", asked);
  const query = new URLSearchParams({ screen: "table", table: id, ...(cards && { cards }) });
  history.pushState(null, "", `/?${query}#${encodeURI(line)}`);
  return followRoute();
}

let starts = 0; // news that was asked for before a solve started knows nothing of it

/** Picks a hand in the explorer's grid. */
export const pickCards = (cards) => update({ tab: "strategy", filter: { cell: cellOf(cards) } });

/** Of a solve that the server has just started or opened. */
export function takeSolve(solve) {
  starts++;
  if (!solveById(solve.id)) app.solves.unshift(solve);
  const moved = ({ name, file }) =>
    `To make room, ${name} was closed${file ? `. It is in the folder as ${file}` : ""}.`;
  if (solve.put_away?.length) offer(solve.put_away.map(moved).join(" "));
  return solve;
}

/** Starts or opens a solve. The same request twice, from any tab, gives the same solve. */
export async function openSolve(asked, words) {
  const solve = takeSolve(await working(words, post("solves", { ...asked, reuse: true })));
  if (solve.reused && asked.spot) offer("This very solve was open already.");
  return solve;
}

/** A real hand's line has turns and added sizes, each of which is solved from the flop's answer. */
export async function whenSearched({ id, state, quality }) {
  const asked = async () => {
    while (state === "running") {
      await pause(MILLISECONDS_BETWEEN_LOOKS);
      state = (await get("solves")).find((solve) => solve.id === id)?.state;
    }
    await refresh();
  };
  if (quality.estimated) await working("Solving the flop…", asked());
}

export async function startSolve(asked, words, { line = "", tab = null } = {}) {
  const solve = await openSolve(asked, words);
  if (asked.seats && line) await whenSearched(solve);
  app.tab = tab;
  await visit("explore", solve.id, line);
}

/** The address names a solve that was closed, or is from before a restart: open its save. */
export async function reopenSolve() {
  const address = new URL(location);
  const solve = await openSolve({ solve: address.searchParams.get("solve") }, "Opening the save…");
  address.searchParams.set("solve", solve.id);
  history.replaceState(null, "", address);
}

let visits = 0;

export async function followRoute() {
  const [query, thisVisit] = [new URLSearchParams(location.search), ++visits];
  const name = app.screens[query.get("screen")]?.title ? query.get("screen") : "table";
  const solve = solveById(query.get("solve")) ?? (query.has("solve") ? null : app.solves[0]);
  if (solve && solve.id !== app.details?.id) {
    const details = await get(`solves/${solve.id}`);
    if (thisVisit !== visits) return;
    app.details = details;
    Object.assign(DATA, details.view);
  }
  const mode = query.get("mode") ?? (solve || query.has("solve") ? null : lastMode());
  const whole = name === "practice" && HAND_MODES.includes(mode);
  const lost = app.screens[name].needsSolve && (!solve || solve.state === "failed");
  const screen = whole ? "hands" : lost ? "nothing" : name;
  Object.assign(app, { screen, mode, asked: name, id: solve?.id ?? null });
  const seats = app.screens[screen].needsSolve && app.details.seats;
  PLAYERS.splice(0, 2, ...(seats || SIDES));
  DATA.inBlinds = Boolean(seats);
  if (app.screen !== document.body.dataset.screen && app.screen !== "explore") show(byId("offer"));
  for (const main of document.querySelectorAll(".screen")) main.hidden = main.id !== app.screen;
  app.onChange();
  await app.screens[app.screen].enter();
  document.body.dataset.screen = app.screen;
}

let [asks, answered] = [0, 0];

/** Asks how the solves stand, and redraws if that has changed. */
export async function refresh() {
  const [before, thisAsk] = [starts, ++asks];
  const solves = await get("solves");
  await handsOff();
  const same = JSON.stringify(solves) === JSON.stringify(app.solves);
  if (same || before !== starts || thisAsk < answered) return;
  [app.solves, answered] = [solves, thisAsk];
  const [solve, screen] = [currentSolve(), app.screens[app.screen]];
  if (screen.needsSolve && (!solve || solve.state === "failed")) return followRoute();
  app.onChange();
  Promise.resolve(screen.onNews?.()).catch(complain); // which may take as long as the solve
}
