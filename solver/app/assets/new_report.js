// The dialog that starts a report: a spot, the flops and the method.

import { TEXTURES } from "../batch/boards.js";
import { choice, el, show } from "../view/common.js";
import { get, post } from "./api.js";
import { draftName, readyForm, readySpots } from "./draft.js";
import { app } from "./session.js";
import { solveLabel } from "./status.js";
import { visitWith } from "./watching.js";
import { ask, dropdown, offer } from "./widgets.js";

const FLOP_COUNTS = { 25: "25", 100: "100", 400: "400", 1755: "All", own: "My own list" };
const TEXTURE_OPTIONS = [
  ["", "Any"],
  ...Object.values(TEXTURES).flatMap(({ words, kinds, names = kinds }) =>
    words.map((word, i) => [word, names[i]]),
  ),
];
const METHODS = { search: "Fast", exact: "Exact" };
const METHOD_HINTS = {
  search: "Approximate: a network stands in for the turn.",
  exact: "Every turn and river. With wide ranges it takes far more time and memory.",
};

/** By group, each spot's label and a function that gives its {spot, name, seats, given_notes}. */
async function spotsOnOffer() {
  const [ready, drafts] = await Promise.all([readySpots(), get("drafts")]);
  const ofDraft = (draft) => async () => {
    const { form } = await get(`drafts/${draft.id}`);
    return { spot: form.spot, name: draftName(draft) };
  };
  return {
    "Open solves": app.solves.map((solve) => [solveLabel(solve), () => get(`solves/${solve.id}`)]),
    Drafts: drafts.map((draft) => [draftName(draft), ofDraft(draft)]),
    "Ready spots": ready.map(readyForm).map((form) => [form.name, () => form]),
  };
}

function spotField(groups) {
  const readers = [];
  const option = ([label, read]) => el("option", { value: readers.push(read) - 1 }, label);
  const group = ([label, spots]) =>
    spots.length > 0 && el("optgroup", { label }, spots.map(option));
  const list = el("select", {}, Object.entries(groups).map(group));
  const hint = "To have another preflop line here, open any flop of it from the table.";
  return [
    el("label", { class: "field" }, "Spot", list, el("small", {}, hint)),
    () => readers[list.value](),
  ];
}

export async function askForReport() {
  const [spots, readSpot] = spotField(await spotsOnOffer());
  const wishes = { flops: "100", method: "search", texture: "" };
  const own = el("textarea", { rows: 4, "aria-label": "Boards", placeholder: "Ks9h5s\nAd7c2h:2" });
  const target = el("input", { placeholder: "As usual", inputmode: "decimal" });
  const choices = el("div", { class: "wishes" });
  const textures = dropdown("Texture", TEXTURE_OPTIONS, "", (texture) => (wishes.texture = texture));
  function draw(changes) {
    Object.assign(wishes, changes);
    const subset =
      "Chosen and weighted for these ranges, to stand for all. The report estimates how far off its averages are, and can be made larger later.";
    const flopHints = {
      own: "One board a line, perhaps with a weight.",
      1755: "All that differ by more than suits: 1,755 of any texture.",
    };
    const field = (name, options, key, ...more) =>
      el(
        "div",
        { class: "field" },
        name,
        choice(name, options, wishes[key], (value) => draw({ [key]: value })),
        more,
      );
    show(
      choices,
      field(
        "Flops",
        FLOP_COUNTS,
        "flops",
        wishes.flops === "own" && own,
        el("small", {}, flopHints[wishes.flops] ?? subset),
      ),
      wishes.flops !== "own" && el("label", { class: "field" }, "Texture", textures),
      field("Method", METHODS, "method", el("small", {}, METHOD_HINTS[wishes.method])),
    );
    for (const each of choices.querySelectorAll("button")) each.type = "button";
  }
  draw();
  const content = [
    spots,
    choices,
    el("label", { class: "field" }, "Stop at, % of the pot", target),
  ];
  ask("New report", content, "Run", async () => {
    const { spot, name, seats, given_notes: notes } = await readSpot();
    const chosen = { flops: Number(wishes.flops), subset: true, texture: wishes.texture };
    const boards = wishes.flops === "own" ? { boards: own.value } : chosen;
    if (boards.boards?.trim() === "") throw new Error("list at least one board");
    const options = { target: target.value };
    const report = await post("reports", {
      spot,
      name,
      seats,
      notes,
      options,
      method: wishes.method,
      ...boards,
    });
    await visitWith("reports", { report: report.id });
    if (report.reused) offer("This very report was here already.");
  });
}
