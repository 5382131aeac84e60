// The explorer of `view`, fed by the server, and kept up with a solve that is still running.

import { convergenceChart } from "../view/charts.js";
import { DATA, actionName, byId, el, facts, show } from "../view/common.js";
import { isShortcut, startExplorer } from "../view/explorer.js";
import { stepBox } from "../view/line.js";
import { findPath, isCard } from "../view/model.js";
import { enqueue, followAddress, host, play, state, update } from "../view/state.js";
import { tabMemory } from "./api.js";
import { compareTab } from "./compare.js";
import { lockTab } from "./locks.js";
import { dealTab } from "./report.js";
import { app, currentSolve, lastLines, openHand, playableLines, solveById } from "./session.js";
import { focusSizeBox, sizeBox } from "./size_box.js";
import { gapName, headline, isRunning } from "./status.js";
import { revisionOf, sourceOf } from "./streets.js";
import { canVerify, verifyOffer } from "./verify.js";
import {
  banner,
  cardRow,
  complain,
  count,
  handsOff,
  pause,
  showIfChanged,
  trying,
} from "./widgets.js";
import { sentence } from "./wording.js";

const APP_TABS = {
  strategy: "Strategy",
  ranges: "Ranges",
  lock: "Lock",
  compare: "Compare",
  solve: "Solve",
};
const WAIT_PER_LOOK = 6; // a look holds the solve up, so wait this many times as long for the next

const SCROLLED = [".by-card .scroll", ".by-kind .scroll", ".deck", ".locking .side", ".listed"];

const dismissed = new Set();
let [shownId, shownRevision, following] = [null, null, false];

function describeSolve(solve) {
  const { estimated } = solve.quality;
  const meaning = estimated ? "the distance from equilibrium in the network’s game, " : "";
  Object.assign(DATA, {
    headline: headline(solve),
    notes: solve.notes.map(sentence),
    curve: solve.curve,
    gapName: gapName(solve),
    curveHint: `${meaning}in percent of ${DATA.potName}`,
  });
  showIfChanged(byId("stakes"), DATA.stakes, () => DATA.stakes.length > 0 && facts(DATA.stakes));
  const aim = isRunning(solve) && solve.target && el("small", {}, `target ${solve.target}%`);
  const { id, curve, notes, compiling, target } = solve;
  showIfChanged(byId("curve"), [id, curve, notes, compiling, target, isRunning(solve)], () => [
    el(
      "span",
      { class: "heading" },
      gapName(solve),
      aim || el("small", {}, solve.notes.length > 0 && count(solve.notes.length, "note")),
    ),
    solve.curve.length > 0
      ? convergenceChart(solve.curve, gapName(solve), true)
      : el(
          "small",
          { class: "message" },
          solve.compiling ? "The first solve compiles the engine, once." : "Not measured yet",
        ),
  ]);
  const onSearch = solve.notes.filter((note) => estimated && /\b(search|adapt)\b/.test(note));
  const said = new Set([...onSearch, ...solve.warnings]);
  const matter = solve.warnings.length ? solve.id : onSearch.join(); // as flop follows flop
  const loud = dismissed.has(matter) ? [] : [...said];
  const dismiss = () => dismissed.add(matter) && describeSolve(currentSolve());
  showIfChanged(
    byId("caveats"),
    [solve.id, loud, canVerify(solve)],
    () =>
      loud.length > 0 &&
      banner(
        solve.warnings.length ? "warn" : "note",
        [loud.map((note) => el("p", {}, sentence(note))), verifyOffer(solve)],
        dismiss,
      ),
  );
}

/** Whether a new look would cost a solve of a turn, or undo what the user is in the middle of. */
function mustWait(solve) {
  const scrolled = byId("content").querySelector(".combos .scroll")?.scrollTop > 0;
  const dear = (solve.quality.estimated && state.steps.some(isCard)) || state.path.at(-1)?.added;
  const typing = document.activeElement.closest(".any-size");
  return isRunning(solve) && (scrolled || dear || typing || state.tab === "lock");
}

/** Gives the seconds that it cost the solve. */
async function lookAgain(solve) {
  const source = sourceOf(solve);
  const { streets } = source;
  source.quiet = isRunning(solve);
  await findPath(streets, state.steps, true); // ahead of the queue, so that clicks do not wait for it
  source.quiet = false;
  await handsOff();
  await enqueue(async () => {
    if (shownId !== solve.id) return;
    [host.streets, shownRevision] = [streets, revisionOf(solve)];
    await host.draw({ path: await findPath(streets, state.steps, true) });
  });
  return source.seconds;
}

async function followSolve() {
  if (following) return;
  following = true;
  const stale = (solve) =>
    app.screen === "explore" &&
    solve?.id === shownId &&
    revisionOf(solve) !== shownRevision &&
    !mustWait(solve);
  try {
    while (stale(currentSolve())) {
      const seconds = await lookAgain(currentSolve());
      const until = performance.now() + 500 + 1000 * WAIT_PER_LOOK * seconds;
      while (performance.now() < until && currentSolve() && isRunning(currentSolve()))
        await pause(50);
    }
  } finally {
    following = false;
  }
}

let scrolled = {}; // {view, and the offset of each of SCROLLED}

/** A view is drawn afresh at every change, and a report as it fills. The reader stays in place. */
function keepScrolling(view) {
  if (scrolled.view !== view) scrolled = { view };
  for (const selector of SCROLLED) {
    const box = byId("content").querySelector(selector);
    if (!box) continue;
    // A table draws more rows as it is scrolled, so it may take several steps.
    for (let before; box.scrollTop < scrolled[selector] && before !== box.scrollTop;) {
      before = box.scrollTop;
      box.scrollTop = scrolled[selector];
      box.onscroll?.();
    }
    box.addEventListener("scroll", () => box.isConnected && (scrolled[selector] = box.scrollTop));
  }
}

/** The betting before a flop that was dealt at a table. Each step leads back there. */
function preflopBox() {
  const { hand } = app.details;
  if (!hand) return null;
  const back = (line) => trying(() => openHand({ table: hand.table, line }));
  const step = ([seat, action, line]) =>
    el(
      "button",
      { class: "option", "data-key": `preflop ${line}`, onclick: back(line) },
      el("b", {}, seat),
      actionName(action),
    );
  return stepBox({
    title: "Preflop",
    aside: el("span", { class: "link" }, "Another flop"),
    onclick: back(hand.line),
    key: "another flop",
    content: el("div", { class: "options" }, hand.steps.map(step)),
    kind: "before",
  });
}

function otherSize(node, depth) {
  const facing = node.actions.includes("call");
  const onSize = trying((step) => play(depth, step));
  const [verb, example] = facing ? ["raise", "3x or 60%"] : ["bet", "as in 60%"];
  return node.stacks.every((stack) => stack > 0) && sizeBox(verb, example, onSize);
}

function otherTab(node, ranges) {
  if (state.tab === "compare") return compareTab(node, ranges);
  const added =
    "A size that was added has no locks. To lock it, put it in the tree with Edit spot.";
  return node.added ? el("p", { class: "message" }, added) : lockTab(node, ranges);
}

export function beginExploring() {
  startExplorer({
    tabs: APP_TABS,
    unfiltered: ["solve", "lock"], // Lock has its own choice of hands
    isActive: () => app.screen === "explore" && app.id === shownId,
    onError: (error) => (error.status === 404 || error.status === 409 ? null : complain(error)), // the screen says so
    deal: dealTab,
    otherTab,
    addsSizes: true,
    sizeBox: otherSize,
    leadIn: preflopBox,
    onDraw(node) {
      const solve = state.tab === "solve" && solveById(shownId);
      byId("toolbar").append((solve && verifyOffer(solve, { explained: true })) || "");
      byId("toolbar").append(cardRow(node.board)); // a long line scrolls its start away
      lastLines.set(shownId, node.line);
      const playable = ["decision", "chance"].includes(node.kind) && node.probability > 0;
      playableLines.set(shownId, playable && !node.added ? node.line : "");
      keepScrolling(`${shownId} ${node.line} ${state.tab}`);
      tabMemory.set("tab", [solveById(shownId)?.key, state.tab]);
      document.body.dataset.shown = shownRevision;
    },
  });
  byId("curve").addEventListener("click", () => update({ tab: "solve" }));
}

export const exploreScreen = {
  title: "Explore",
  needsSolve: true,
  async enter() {
    const solve = currentSolve();
    describeSolve(solve);
    if (shownId !== solve.id) {
      for (const id of ["line", "figures", "toolbar", "content"]) show(byId(id));
      delete document.body.dataset.line;
    }
    await enqueue(async () => {
      if (shownId !== solve.id) {
        const [key, last] = tabMemory.get("tab") ?? [];
        const stays =
          key === solve.key || (last === "compare" && solveById(shownId)?.board === solve.board);
        const tab = app.tab ?? (stays ? last : "strategy");
        Object.assign(state, { steps: [], path: [], depth: 0, tab });
      }
      app.tab = null;
      host.streets = sourceOf(solve).streets;
      [shownId, shownRevision] = [solve.id, revisionOf(solve)];
      await followAddress();
    });
    followSolve().catch(host.onError);
  },
  onKey(event) {
    if (event.key === "s" && isShortcut(event)) focusSizeBox(byId("content"), event);
  },
  onNews() {
    describeSolve(currentSolve());
    if (state.tab === "solve" && !isRunning(currentSolve())) update({}); // it may be verified by now
    return followSolve().catch(host.onError);
  },
};
