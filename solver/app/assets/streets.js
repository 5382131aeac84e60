// The betting rounds of each open solve, fetched when they are first wanted.

import { isCard, streetsFrom } from "../view/model.js";
import { get } from "./api.js";
import { solveById } from "./session.js";
import { isRunning } from "./status.js";
import { working } from "./widgets.js";

const sources = new Map(); // by solve

export const revisionOf = (solve) => `${solve.id} ${solve.iterations} ${isRunning(solve)}`;

/** Of a solve as it now stands: {streets, the seconds of work that they cost it, quiet}. */
export function sourceOf(solve) {
  for (const id of sources.keys()) if (!solveById(id)) sources.delete(id);
  if (sources.get(solve.id)?.revision !== revisionOf(solve)) {
    const read = (line) => {
      const asked = get(`solves/${solve.id}/street`, { line }).then((packed) => {
        source.seconds += packed.seconds;
        return packed;
      });
      const solving = solve.quality.estimated && line.split("/").filter(isCard).length === 1;
      if (source.quiet) return asked;
      const last = line.split("/").at(-1);
      if (last && !isCard(last)) return working(`Solving the answer to ${last}…`, asked);
      return working(
        solving ? `Solving the turn ${line.slice(-2)}…` : "Working out this street…",
        asked,
      );
    };
    const source = { revision: revisionOf(solve), seconds: 0, streets: streetsFrom(read) };
    sources.set(solve.id, source);
  }
  return sources.get(solve.id);
}
