// Which screen and which solve are shown. Both are in the address, so a reload or a new tab keeps them.

import { DATA, short } from "../view/common.js";
import { get } from "./api.js";
import { complain, handsOff, pause } from "./widgets.js";

export const app = {
  screen: "start",
  id: null, // of the chosen solve
  details: null, // its spot and locks
  solves: [], // every open solve, newest first, as the server last told of them
  screens: {}, // by name: {title, needsSolve, enter(), onNews()}
  onChange: () => {},
};

export const solveById = (id) => app.solves.find((solve) => solve.id === id);
export const currentSolve = () => solveById(app.id);
export const isRunning = (solve) => ["starting", "running", "stopping"].includes(solve.state);
export const gapName = (solve) => (solve.method === "search" ? "Search gap" : "Exploitability");
const gapOf = (solve) =>
  solve.method === "search" ? solve.search_gap_pct : solve.exploitability_pct;
export const gapText = (solve) => (gapOf(solve) === null ? "–" : `${short(gapOf(solve), 3)}%`);

export const lastLines = new Map(); // where each solve was left

export function addressOf(screen, id = app.id, line = lastLines.get(id) ?? "") {
  const query = new URLSearchParams(id ? { screen, solve: id } : { screen });
  return `/?${query}${screen === "explore" && line ? `#${encodeURI(line)}` : ""}`;
}

export function visit(screen, id, line) {
  history.pushState(null, "", addressOf(screen, id, line));
  return followRoute();
}

/** Show a solve that the server has just made, without waiting for its news to come round. */
export function visitNew(solve, line = "") {
  if (!solveById(solve.id)) app.solves.unshift(solve);
  return visit("explore", solve.id, line);
}

let visits = 0;

export async function followRoute() {
  const [query, thisVisit] = [new URLSearchParams(location.search), ++visits];
  const name = Object.hasOwn(app.screens, query.get("screen")) ? query.get("screen") : "start";
  const solve = solveById(query.get("solve")) ?? (query.has("solve") ? null : app.solves[0]);
  if (solve && solve.id !== app.details?.id) {
    const details = await get(`solves/${solve.id}`);
    if (thisVisit !== visits) return;
    app.details = details;
    Object.assign(DATA, details.view);
  }
  const lost = app.screens[name].needsSolve && (!solve || solve.state === "failed");
  Object.assign(app, { screen: lost ? "nothing" : name, asked: name, id: solve?.id ?? null });
  for (const main of document.querySelectorAll(".screen")) main.hidden = main.id !== app.screen;
  app.onChange();
  await app.screens[app.screen].enter();
  document.body.dataset.screen = app.screen;
}

async function takeNews(solves) {
  app.solves = solves;
  await handsOff();
  const [solve, screen] = [currentSolve(), app.screens[app.screen]];
  if (screen.needsSolve && (!solve || solve.state === "failed")) return followRoute();
  app.onChange();
  await screen.onNews?.();
}

/** A hidden tab lets go of its stream, as a browser allows only six to one server. */
export function listen() {
  let stream;
  const connect = () => {
    stream?.close();
    if (document.hidden) return;
    stream = new EventSource("/api/events");
    stream.onmessage = (event) => takeNews(JSON.parse(event.data)).catch(complain);
    stream.onerror = async () => {
      stream.close();
      await pause(1000); // leaving the page ends the stream too
      get("solves").then(connect, complain);
    };
  };
  document.addEventListener("visibilitychange", connect);
  connect();
}
