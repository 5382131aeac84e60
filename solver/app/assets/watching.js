// What Review and Reports share: asking after a long job while it is shown, and its progress.

import { el } from "../view/common.js";
import { app, followRoute } from "./session.js";
import { complain, pause } from "./widgets.js";

const [LEAST_MILLISECONDS, RESTING_MILLISECONDS] = [400, 2000];
const WAIT_PER_ASK = 5; // a dear answer is asked for less often

export const asked = (name) => new URLSearchParams(location.search).get(name);

/** Goes to a screen with these keys in the address, but for those that are null. */
export function visitWith(screen, keys, { replace = false } = {}) {
  const given = Object.entries({ screen, ...keys }).filter(([, value]) => value !== null);
  history[replace ? "replaceState" : "pushState"](null, "", `/?${new URLSearchParams(given)}`);
  return followRoute();
}

/**
 * Gives a function that calls `ask`, one call at a time, and from then on again and again while
 * the screen is in sight. `ask` gives whether work is under way.
 */
export function watching(screen, ask) {
  let [last, due, looping] = [Promise.resolve(), 0, false];
  async function once() {
    const began = performance.now();
    due = began + RESTING_MILLISECONDS;
    const least = (await ask()) ? LEAST_MILLISECONDS : RESTING_MILLISECONDS;
    due = performance.now() + Math.max(least, WAIT_PER_ASK * (performance.now() - began));
  }
  async function loop() {
    for (looping = true; app.screen === screen; await pause(100))
      if (!document.hidden && performance.now() > due)
        await now().catch((error) => error.status === 0 || complain(error)); // which news.js reports
    looping = false;
  }
  function now() {
    last = last.then(once, once);
    if (!looping) last.finally(() => looping || loop()).catch(() => {});
    return last;
  }
  return now;
}

export function progressBar(done, total) {
  const attributes = { role: "progressbar", "aria-valuenow": done, "aria-valuemax": total };
  const filled = el("i", { style: { width: `${(100 * done) / (total || 1)}%` } });
  return el("span", { class: "headway", "aria-label": "Progress", ...attributes }, filled);
}

/** Gives a function that says how long is left, by the pace of the last minute. */
export function timeLeft() {
  let [marks, start] = [[], null];
  return (running, done, total) => {
    const now = performance.now();
    marks = running ? marks.filter(([time, count]) => time > now - 60_000 && count <= done) : [];
    if (running && done > 0) marks.push([now, done]);
    const [since, before] = marks[0] ?? [now, done];
    start = running ? (start ?? { now, done }) : null;
    if (start?.done === done && now - start.now > 30_000)
      return "the very first run also compiles the engine, which takes minutes";
    if (done - before < 3 || now - since < 5000) return "";
    const minutes = ((total - done) * (now - since)) / (done - before) / 60_000;
    if (minutes < 1) return "under a minute left";
    return `about ${minutes < 90 ? `${Math.round(minutes)} min` : `${Math.round(minutes / 60)} h`} left`;
  };
}
