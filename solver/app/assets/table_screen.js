// The first screen: a table, whose betting is clicked through up to the flop.

import { copyShares } from "../view/classes.js";
import { button, byId, el, facts, short, show } from "../view/common.js";
import { isShortcut } from "../view/explorer.js";
import { browserMemory, get, post, request } from "./api.js";
import { flopPicker } from "./flop_picker.js";
import { app, followRoute, pickCards, takeSolve, visit, whenSearched } from "./session.js";
import { focusSizeBox } from "./size_box.js";
import { editTable, showTableForm, solveTableForm } from "./table_form.js";
import { decisionView, endingView, joined, looking, shownSeat, tableStrip } from "./table_node.js";
import {
  lastTable,
  loadShelf,
  shelf,
  tableById,
  tableChoice,
  tableTitle,
  whenSolved,
} from "./tables.js";
import { ask, banner, cellOf, heading, primary, trying, working } from "./widgets.js";
import { sentence } from "./wording.js";

const NODES_KEPT = 200;

const nodes = new Map(); // of the table that is shown, by line
// `last` is the end of the chosen line, which may go on past the current `node`.
let [table, node, last, picker] = [null, null, null, null];
let moves = 0; // only the latest is drawn

const screen = () => byId("table");
const addressAt = (id, line) => `/?screen=table&table=${id}#${encodeURI(line)}`;
const leadsTo = (line, end) => !line || `${end}/`.startsWith(`${line}/`);

/** By a later move, or by a link to another screen, which changes the address first. */
function isOvertaken(move) {
  const named = app.screens[new URLSearchParams(location.search).get("screen")];
  return move !== moves || app.screen !== "table" || Boolean(named?.title && named !== tableScreen);
}

function fetchNode(line) {
  if (!nodes.has(line)) {
    if (nodes.size >= NODES_KEPT) nodes.delete(nodes.keys().next().value);
    nodes.set(line, get(`tables/${table.id}/node`, { line }));
    nodes.get(line).catch(() => nodes.delete(line));
  }
  return nodes.get(line);
}

async function dealFlop(board, { after = "", cards = null } = {}) {
  const move = moves;
  const asked = post(`tables/${table.id}/flop`, { line: node.line, board });
  const solve = takeSolve(await working("Dealing the flop…", asked));
  if (after) await whenSearched(solve);
  if (isOvertaken(move)) return;
  await visit("explore", solve.id, after);
  if (cards) pickCards(cards);
}

function draw() {
  const lock = trying(() => editTable(table, node));
  picker = node.has_flop ? flopPicker(trying(dealFlop)) : null;
  const said = [
    ...table.warnings,
    table.not_kept && `this solve is not kept yet: ${table.not_kept}`,
  ];
  const warnings = said.filter(Boolean).map((words) => el("p", {}, sentence(words)));
  const dismiss = () => draw(Object.assign(table, { warnings: [], not_kept: null }));
  show(
    screen(),
    warnings.length > 0 && banner("warn", warnings, dismiss),
    el("nav", { "aria-label": "Line" }, el("ol", { class: "line" }, tableStrip(node, last, go))),
    node.seat
      ? decisionView(node, table, { go, lock, redraw: draw })
      : endingView(node, table, picker?.element),
  );
  screen().querySelector("[aria-current]").scrollIntoView({ block: "nearest", inline: "nearest" });
  screen().dataset.line = node.line;
}

/** Gives false if a later move has overtaken this one. */
async function moveTo(line, remember) {
  const move = ++moves;
  const found = await working("Solving the table with this action…", fetchNode(line));
  if (isOvertaken(move)) return false;
  [node, looking.seat] = [found, null];
  if (!last || !leadsTo(node.line, last.line)) last = node;
  const address = addressAt(table.id, node.line);
  const same = new URL(address, location).hash === location.hash;
  history[remember && !same ? "pushState" : "replaceState"](null, "", address);
  draw();
  // The table's own solve has these, so they cost next to nothing. They wait for the paint.
  const next = node.solved_again ? [] : node.actions.map((action) => joined(node.line, action));
  requestAnimationFrame(() => setTimeout(() => move === moves && next.forEach(fetchNode)));
  return true;
}

const go = trying((line) => moveTo(line, true));

function openTable(choice) {
  const [, draft] = choice.match(/^draft (.*)/) ?? [];
  history.pushState(null, "", `/?screen=table&${draft ? `draft=${draft}` : `table=${choice}`}`);
  return followRoute();
}

function askToRemove(shown) {
  const file = shown.brought ? "Its file stays." : "Its solve is deleted from the folder.";
  ask(
    `Remove ${tableTitle(shown)}?`,
    el("p", {}, `${file} Its flops are kept.`),
    "Remove",
    async () => {
      await request("DELETE", `tables/${shown.id}`);
      table = null;
      history.replaceState(null, "", "/?screen=table");
      await followRoute();
    },
  );
}

async function goOn(id) {
  await post(`tables/${id}/run`);
  table = null;
  await followRoute();
}

/** The header's part. `shown` is a table's status, or only its entry. */
function drawTools(shown, current = shown.id) {
  const stopped = shown?.stopped === "interrupt";
  const [tone, state] = stopped ? ["", "Stopped"] : ["done", shown?.exact ? "Exact" : "Solved"];
  const gain = shown?.state === "idle" && short(Math.max(...Object.values(shown.gain)), 2);
  const about = shown?.facts.map(([name, words]) => `${name}: ${words}`).join("\n");
  show(
    byId("table-tools"),
    gain && [
      el("span", { class: `state ${tone}` }, state),
      facts([["Largest gain", `${gain} bb/100`]]),
    ],
    el("span", { title: about }, tableChoice(current, trying(openTable), shelf)),
    stopped &&
      !shown.brought &&
      button(
        "Go on",
        trying(() => goOn(shown.id)),
      ),
    shown &&
      button(
        "Edit",
        trying(() => editTable(shown)),
        { class: "button once" },
      ),
    shown && !shown.ready && button("Remove", () => askToRemove(shown)),
    button(
      "New table",
      trying(() => editTable()),
      { class: "button once" },
    ),
  );
}

function drawFailure(failed) {
  const buttons = [
    primary(
      "Edit the table",
      trying(() => editTable(failed)),
    ),
    button(
      "Try again",
      trying(() => goOn(failed.id)),
    ),
    button("Remove it, with its save", () => askToRemove(failed)),
  ];
  show(
    screen(),
    el(
      "section",
      { class: "panel empty-note" },
      heading(`${tableTitle(failed)} could not be solved`),
      el("p", {}, sentence(failed.error)),
      el("div", { class: "buttons" }, buttons),
    ),
  );
}

/** Gives false unless the table is there to be shown. */
async function takeTable(id) {
  const move = ++moves;
  const wanted = () => !isOvertaken(move);
  const status = await whenSolved(id, wanted, (note) => {
    [table, node] = [null, null];
    drawTools(tableById(id));
    show(screen(), note);
  });
  if (!status) return false;
  if (status.id !== table?.id || status.iterations !== table.iterations) {
    nodes.clear();
    [node, last] = [null, null];
  }
  table = status.state === "idle" ? status : null;
  drawTools(status);
  if (!table) drawFailure(status);
  else browserMemory.set("table", id);
  return table !== null;
}

async function enter() {
  const move = ++moves;
  const query = new URLSearchParams(location.search);
  const asked = new URLSearchParams(`line=${location.hash.slice(1)}`).get("line");
  const staying = document.body.dataset.screen === "table" && node && !query.has("draft");
  if (!(staying && query.get("table") === table?.id)) {
    document.body.dataset.screen = "table";
    delete screen().dataset.line;
    if (query.get("table") !== table?.id) show(screen());
    await loadShelf();
    if (isOvertaken(move)) return;
    if (query.has("draft")) {
      [node, picker] = [null, null];
      drawTools(null, `draft ${query.get("draft")}`);
      return showTableForm(query.get("draft"));
    }
    const named = shelf.tables.find(({ id, name }) => [id, name].includes(query.get("table")));
    const lost = query.has("table") && !named;
    if (!(await takeTable(named?.id ?? lastTable()))) return;
    if (lost) return moveTo("", false).then(() => get(`tables/${query.get("table")}`));
  }
  const cards = query.get("cards");
  if (cards) looking.picked = cellOf(cards);
  const line = query.has("table") || location.hash ? asked : (node?.line ?? "");
  const arrived = await moveTo(line, false).catch(async (error) => {
    if (!node) await moveTo("", false);
    throw error;
  });
  if (arrived && node.flop && node.has_flop)
    await dealFlop(node.flop, { after: node.after, cards });
  else if (arrived && cards) screen().querySelector(".cell[tabindex='0']").focus();
}

function onKey(event) {
  const { key } = event;
  if (key === "Enter" && (event.ctrlKey || event.metaKey)) return solveTableForm();
  if (!node || !isShortcut(event) || picker?.type(key)) return;
  const line = [...last.path, last].map((box) => box.line);
  const depth = line.indexOf(node.line);
  const place = { ArrowLeft: depth - 1, Backspace: depth - 1, ArrowRight: depth + 1, Home: 0 }[key];
  if (line[place] !== undefined) return go(line[place]);
  if (node.actions[key - 1]) return go(joined(node.line, node.actions[key - 1]));
  if (key === "g") screen().querySelector(".cell[tabindex='0']").focus();
  if (key === "Escape") document.activeElement.blur();
  if (key === "s") focusSizeBox(screen(), event);
  if (key === "l") screen().querySelector("[data-key='lock']")?.click();
  if (key === "c" && node.seat)
    copyShares(node.ranges[shownSeat(node)], `${shownSeat(node)}’s range`);
}

export const tableScreen = { title: "Table", ownHeader: true, enter, onKey };
