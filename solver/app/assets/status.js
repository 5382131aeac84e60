// A solve's state and quality in words.

import { el, fixed, short } from "../view/common.js";
import { capital } from "./wording.js";

const WHY_STOPPED = {
  target: "Solved",
  interrupt: "Stopped",
  iterations: "Iteration limit",
  time: "Time limit",
  floor: "Limit of 16 bits",
};
const BUSY = { starting: "Starting", running: "Solving", stopping: "Stopping" };
const SMALL_SEARCH_GAP = 1; // percent of the pot

export const isRunning = (solve) => solve.state in BUSY;
export const isVerifying = (solve) => solve.verifying !== null;
export const gapName = ({ quality }) => capital(quality.measure);
export const gapText = ({ quality }) =>
  quality.gap_pct === null ? "–" : `${short(quality.gap_pct, 3)}%`;
export const savedText = (solve) =>
  solve.saved_whole ? "saved" : solve.saved ? "saved small" : "not saved";
export const solveLabel = ({ name, board }) => (name.includes(board) ? name : `${name} · ${board}`);

/** Not “solved”, but no cause for alarm: the network's game need not have a closer answer. */
const searched = ({ state, stopped, quality }) =>
  state === "idle" &&
  quality.estimated &&
  (stopped === "target" || (stopped === "iterations" && quality.gap_pct < SMALL_SEARCH_GAP));

function stateText(solve) {
  if (solve.compiling) return "Compiling";
  if (isVerifying(solve)) return `Verifying, ${fixed(100 * solve.verifying, 0)}%`;
  if (solve.quality.estimated && solve.exploitability_pct !== null) return "Verified";
  if (searched(solve)) return "Searched";
  return solve.state === "idle" ? WHY_STOPPED[solve.stopped] : (BUSY[solve.state] ?? "Failed");
}

function stateKind(solve) {
  if (isRunning(solve) || isVerifying(solve)) return "busy";
  if (searched(solve)) return "searched";
  return solve.stopped === "target" && !solve.error ? "done" : solve.state;
}

export const stateBadge = (solve) =>
  el("span", { class: `state ${stateKind(solve)}` }, stateText(solve));

export function headline(solve) {
  const { title, estimated } = solve.quality;
  const verified = estimated && solve.exploitability_pct !== null;
  const width = !estimated && solve.bits ? `, ${solve.bits} bits` : "";
  return [
    ["Method", title],
    ["Algorithm", `${solve.algorithm ?? "–"}${width}`],
    ["Iterations", solve.iterations.toLocaleString("en")],
    [gapName(solve), gapText(solve)],
    ...(verified ? [["Exploitability", `${short(solve.exploitability_pct, 3)}%`]] : []),
    ["Time", `${fixed(solve.seconds, 1)} s`],
  ];
}
