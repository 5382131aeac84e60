// The Spots screen: ready spots, the solves that are open, and the files of the app's folder.

import { button, byId, el, show, splitCards, sum, svg } from "../view/common.js";
import { RANGE_COLOURS } from "../view/grid.js";
import { get, request } from "./api.js";
import { blankForm, editSpot, readyForm, readySpots, readyTitle } from "./draft.js";
import { openFile } from "./files.js";
import { CELL_COMBOS } from "./painter.js";
import { app, refresh, solveById, visit } from "./session.js";
import { gapName, gapText, savedText, solveLabel, stateBadge } from "./status.js";
import {
  ask,
  bytesText,
  cardRow,
  handsOff,
  heading,
  primary,
  trying,
  whenText,
} from "./widgets.js";

/** A range as a small picture of the grid. */
function thumbnail(weights, player) {
  const outlines = new Map(); // one path for each weight
  for (const [cell, combos] of CELL_COMBOS.entries()) {
    const weight = sum(combos.map((combo) => weights[combo])) / combos.length;
    const square = `M${cell % 13} ${Math.floor(cell / 13)}h.86v.86h-.86z`;
    outlines.set(weight, (outlines.get(weight) ?? "") + square);
  }
  const path = ([weight, d]) =>
    svg("path", {
      d,
      fill: weight ? RANGE_COLOURS[player] : "currentColor",
      "fill-opacity": weight ? 0.3 + 0.7 * weight : 0.13,
    });
  return svg("svg", { viewBox: "0 0 13 13", "aria-hidden": true }, [...outlines].map(path));
}

function readyCard(ready) {
  const range = (weights, player) =>
    el(
      "span",
      { class: "thumb" },
      thumbnail(weights, player),
      el("small", {}, ready.seats[player]),
    );
  return el(
    "button",
    {
      class: "ready panel",
      "data-key": ready.name,
      onclick: trying(() => editSpot(readyForm(ready))),
    },
    el("b", {}, readyTitle(ready.name)),
    el("small", { class: "stakes" }, `Pot ${ready.spot.pot} · Stack ${ready.spot.stack}`),
    el("span", { class: "story" }, ready.story),
    el("span", { class: "thumbs" }, ready.weights.map(range)),
  );
}

async function closeSolve(id) {
  await refresh(); // its file may have gone a moment ago
  const solve = solveById(id);
  const close = () => request("DELETE", `solves/${id}`).then(refresh);
  if (!solve) return;
  if (solve.saved_whole || solve.state === "failed") return close();
  if (solve.saved) {
    const rest = `${solveLabel(solve)} has only a small save, ${solve.file}. Closing it discards what that leaves out: the rivers, and what is needed to go on.`;
    return ask("Keep only the small save?", el("p", {}, rest), "Close the solve", close);
  }
  const words = el(
    "p",
    {},
    `${solveLabel(solve)} is not saved. Closing it frees its memory and discards it, with its scores and new locks.`,
  );
  return ask("Discard this solve?", words, "Discard", close);
}

function solveRow(solve) {
  const about = `${gapName(solve)} ${gapText(solve)} · ${savedText(solve)}`;
  const close = {
    class: "dismiss",
    "aria-label": `Close ${solve.name}`,
    "data-key": `close ${solve.id}`,
  };
  return el(
    "li",
    {},
    el(
      "button",
      {
        class: "entry",
        title: solve.saved ? `Saved as ${solve.file}` : solve.error,
        "data-key": `solve ${solve.id}`,
        onclick: trying(() => visit("explore", solve.id)),
      },
      el("b", {}, solve.name),
      cardRow(splitCards(solve.board)),
      el("small", {}, solve.error ?? about),
      stateBadge(solve),
    ),
    el("button", { ...close, onclick: trying(() => closeSolve(solve.id)) }, "×"),
  );
}

function fileRow({ name, kind, bytes, time }) {
  const open = () => openFile({ name, kind });
  return el(
    "li",
    {},
    el(
      "button",
      { class: "entry", "data-key": `file ${name}`, onclick: trying(open) },
      el("b", {}, name),
      el(
        "small",
        {},
        { save: "Solve", table: "Table" }[kind] ??
          (/\.ya?ml$/i.test(name) ? "Spot" : "Spot or range"),
      ),
      el("small", {}, whenText(time)),
      el("small", {}, bytesText(bytes)),
    ),
  );
}

const solveList = el("ul", { id: "solves" });
const fileList = el("ul", { id: "files" });
const folderName = el("small", { class: "path" });
const emptyRow = (words) => el("li", { class: "message" }, words);
let listedFor;

async function drawLists() {
  show(
    solveList,
    app.solves.length
      ? app.solves.map(solveRow)
      : emptyRow("None yet. Choose a ready spot to begin."),
  );
  const saves = JSON.stringify(app.solves.map(({ id, file, saved }) => [id, file, saved]));
  if (listedFor === saves) return;
  listedFor = saves;
  const { files, path } = await get("folder");
  await handsOff();
  show(folderName, path);
  show(
    fileList,
    files.length ? files.map(fileRow) : emptyRow("Solves that you save will be here."),
  );
}

export const startScreen = {
  title: "Spots",
  onNews: drawLists,
  async enter() {
    listedFor = null;
    const [spots] = await Promise.all([readySpots(), drawLists()]);
    if (byId("start").childElementCount) return;
    const group = (name) => [
      el("h3", { class: "heading" }, name),
      el("div", { class: "shelf" }, spots.filter((ready) => ready.group === name).map(readyCard)),
    ];
    const caveat =
      "100 big blinds deep. The ranges are model-written approximations, not a preflop solve.";
    const own = el(
      "section",
      { class: "panel own" },
      heading("Your own spot"),
      el(
        "p",
        {},
        "Paint the ranges, or drop in a file: our YAML, a PioSOLVER tree, a TexasSolver script, a Libratus endgame or a range.",
      ),
      el(
        "div",
        { class: "buttons" },
        primary(
          "New spot",
          trying(() => editSpot(blankForm())),
        ),
        button("Open a file…", () => byId("chooser").click()),
      ),
    );
    show(
      byId("start"),
      el(
        "section",
        { class: "shelves" },
        heading("Ready spots", el("small", {}, caveat)),
        [...new Set(spots.map((ready) => ready.group))].map(group),
      ),
      el(
        "aside",
        {},
        own,
        el("section", { class: "panel list" }, heading("Open solves"), solveList),
        el("section", { class: "panel list" }, heading("Files", folderName), fileList),
      ),
    );
  },
};
