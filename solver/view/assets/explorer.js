// The explorer: its toolbar, the view of the current node, and the keyboard.

import {
  DATA,
  PLAYERS,
  RANKS,
  button,
  byId,
  chanceText,
  choice,
  el,
  facts,
  rangeChips,
  short,
  show,
} from "./common.js";
import { filterButton } from "./filter.js";
import { reachWarning } from "./glossary.js";
import { MEASURES } from "./grid.js";
import { lineStrip } from "./line.js";
import { isCard, rangesAt } from "./model.js";
import { copyRange, rangesTab, solveTab } from "./ranges.js";
import { enqueue, host, moveTo, state, take, update } from "./state.js";
import { strategyTab } from "./strategy.js";

function toolbar(node, ranges) {
  const single = state.tab === "strategy" && node.kind === "decision";
  const grids = state.tab === "ranges" || (state.tab === "strategy" && node.kind !== "chance");
  const player = state.player ?? node.player;
  const { strategy, ...others } = MEASURES;
  const measure = single || state.measure !== "strategy" ? state.measure : "weight";
  return [
    choice("View", host.tabs, state.tab, (tab) => update({ tab })),
    single && choice("Player", PLAYERS, player, (index) => update({ player: Number(index) })),
    grids &&
      choice("Grid", single ? { strategy, ...others } : others, measure, (name) =>
        update({ measure: name }),
      ),
    grids &&
      button("Full height", () => update({ fullHeight: !state.fullHeight }), {
        "aria-pressed": state.fullHeight,
      }),
    single && button("Copy range", () => copyRange(node, player, ranges[player])),
    !host.unfiltered.includes(state.tab) && filterButton(node),
    node.lowReach && el("span", { class: "warning" }, reachWarning(node)),
  ];
}

function figures(node) {
  return facts([
    ...node.sides.map((side, i) => [`${PLAYERS[i]} EV`, rangeChips(side.meanEv)]),
    ["Pot", short(node.pot) + (DATA.inBlinds ? " bb" : "")],
    ["Reach", node.added ? "added size" : chanceText(node.probability)],
  ]);
}

async function content(node, ranges) {
  const { steps, depth, tab } = state;
  if (tab === "solve") return solveTab();
  if (tab !== "strategy" && tab !== "ranges") return host.otherTab(node, ranges);
  if (tab === "strategy" && node.kind === "decision") return strategyTab(node, depth, ranges);
  if (tab === "strategy" && node.kind === "chance") return host.deal(node, depth, steps[depth]);
  return rangesTab(node, ranges);
}

async function draw(changes) {
  const { path, steps, depth } = Object.assign(state, changes);
  const node = path[depth];
  if (!node) return;
  const ranges = rangesAt(path.slice(0, depth + 1));
  const drawn = await content(node, ranges);
  show(byId("line"), host.leadIn?.(), lineStrip(path, steps, depth));
  show(byId("toolbar"), toolbar(node, ranges));
  show(byId("figures"), figures(node));
  show(byId("content"), drawn);
  host.onDraw?.(node);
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
  if (!node) return;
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
  if (key === "v") return draw({ tab: following(host.tabs, state.tab) });
  if (key === "m") return draw({ measure: following(MEASURES, state.measure) });
  if (key === "f") return draw({ fullHeight: !state.fullHeight });
  if (key === "g")
    return byId("content").querySelector(".cell[tabindex='0'], button.runout")?.focus();
  if (key === "?") return byId("keys").showModal();
  if (node.kind !== "decision") return;
  const player = state.player ?? node.player;
  if (key === "p") return draw({ player: 1 - player });
  if (key === "c") return copyRange(node, player, rangesAt(state.path.slice(0, depth + 1))[player]);
}

/** Whether a key press is a shortcut, rather than typing or something for a dialog. */
export function isShortcut(event) {
  const taken =
    event.target.matches("input, textarea, select") || document.querySelector("dialog[open]");
  return !(taken || event.ctrlKey || event.metaKey || event.altKey || event.key === "Shift");
}

/**
 * `streets` comes from `streetsFrom`, and `deal(node, depth, taken)` draws the choice of a card.
 * A host that adds to `tabs` draws those with `otherTab(node, ranges)`, and lists in `unfiltered`
 * the tabs to which the filter does not apply. One that `addsSizes` answers any size in `streets`,
 * and draws `sizeBox(node, depth)`. `leadIn()` draws what came before the first street.
 */
export function startExplorer(options) {
  const tabs = { strategy: "Strategy", ranges: "Ranges", solve: "Solve" };
  const usual = { tabs, unfiltered: ["solve"], isActive: () => true, onError: reportError, draw };
  Object.assign(host, usual, options);
  addEventListener("keydown", (event) => {
    if (host.isActive() && isShortcut(event)) enqueue(() => press(event.key));
  });
  byId("help").addEventListener("click", () => byId("keys").showModal());
}
