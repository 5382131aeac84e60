// The set-up screen. The server checks the form after every change, and says what a solve would take.

import { button, byId, el, fixed, noteList, show } from "../view/common.js";
import { lineStrip } from "../view/line.js";
import { Refusal, download, fileName, post } from "./api.js";
import { STREET_KEYS, draft, keepDraft, resumeDraft, undo } from "./draft.js";
import { listDrafts } from "./draft_list.js";
import {
  boardCards,
  boardField,
  furtherFields,
  sizeFields,
  stakeFields,
  textBox,
} from "./fields.js";
import { chosenMethod, drawMethods, drawWanting, launchPanel, verdict } from "./launch.js";
import { brushControl, rangePainter } from "./painter.js";
import { startSolve } from "./session.js";
import { drawStakes, tournamentFields } from "./tournament.js";
import {
  banner,
  complain,
  count,
  handsOff,
  heading,
  offer,
  pause,
  primary,
  singly,
  trying,
} from "./widgets.js";
import { sentence } from "./wording.js";

let form; // the draft's, as it was last drawn
let checked; // the server's last answer
let painters;
let treeLine = [];
let [edits, checking] = [0, null];

const treeStrip = el("ol", { class: "line", "aria-label": "Tree" });
const treeFacts = el("small");
const [treeNotes, notices, sizesPart, furtherPart] = ["remarks", "notices", "part", "part"].map(
  (name) => el("div", { class: name }),
);
const undoButton = button("Undo", undo, { class: "button once" });

const solveForm = trying(
  singly(async () => {
    await checking;
    if (solveButton.disabled) return;
    const { spot, options, notes, name, origin } = form;
    const method = chosenMethod(checked.size);
    await startSolve({ spot, options, notes, name, origin, method }, "Building the tree…");
  }),
);
const solveButton = primary("Solve", solveForm, { title: "Ctrl+Enter" });

function changed() {
  form.edited = true;
  keepDraft();
  return check();
}

/** One check is under way at a time, and the last one is of the form as it now stands. */
function check() {
  edits++;
  byId("setup").setAttribute("aria-busy", true);
  undoButton.disabled = !form.undo.length;
  undoButton.title = form.undo.length ? `Undo: ${form.undo.at(-1).words}` : "";
  checking ??= (async () => {
    try {
      for (let seen; seen !== edits;) {
        await pause(checked ? 120 : 0);
        seen = edits;
        const { spot, options, origin } = form;
        const answer = await post("check", { spot, options, origin, line: treeLine.join("/") });
        await handsOff();
        if (seen !== edits) continue;
        if (answer.followed) followOrigin(answer.followed);
        else drawCheck((checked = answer));
      }
    } catch (error) {
      solveButton.disabled = true; // what it would solve is not known
      complain(error);
    } finally {
      checking = null;
      byId("setup").setAttribute("aria-busy", false);
    }
  })();
  return checking;
}

/** The file that the form came from has been read again, for a new pot, stack or the like. */
function followOrigin({ origin, spot, options, notes, warnings }) {
  for (const [owner, values] of [
    [form.spot, spot],
    [form.options, options],
  ])
    for (const [key, value] of Object.entries(values))
      if (value === null) delete owner[key];
      else owner[key] = value;
  if (notes.some((note) => !form.notes.includes(note))) form.source = origin.name;
  Object.assign(form, { origin, notes, warnings });
  if ("sizes" in spot) show(sizesPart, sizeFields(form.spot, changed));
  if ("target" in options) fieldNamed("target").value = options.target ?? "";
  if (Object.keys(spot).length > 0) {
    const open = [...furtherPart.querySelectorAll("details")].map((fold) => fold.open);
    show(furtherPart, furtherFields(form, changed));
    furtherPart.querySelectorAll("details").forEach((fold, i) => (fold.open = open[i]));
    offer(`The tree rules were worked out again from ${origin.name}.`);
  }
  drawNotices();
  changed();
}

const fieldNamed = (name) => byId("setup").querySelector(`[data-field="${name}"]`);

/** Puts each mistake under its field, and gives the fields that need the user. */
function drawErrors(errors) {
  const screen = byId("setup");
  const fields = [...screen.querySelectorAll("[data-field]")];
  for (const slot of screen.querySelectorAll(".errors")) show(slot);
  for (const field of fields) field.removeAttribute("aria-invalid");
  return errors.flatMap(({ field: name, message }) => {
    const field =
      fields.find((each) => `${name}.`.startsWith(`${each.dataset.field}.`)) ??
      fields.find((each) => name && each.dataset.field.startsWith(`${name}.`));
    const label = field?.closest(".fields, .sizes") ? field.ariaLabel : !field && name;
    if (field?.value === "" && !label) return field; // a blank is not yet a mistake
    const slot =
      field?.parentNode.querySelector(`[data-field="${field.dataset.field}"] ~ .errors`) ??
      field?.closest(".group").querySelector(":scope > .errors") ??
      verdict;
    field?.setAttribute("aria-invalid", true);
    field?.closest("details")?.setAttribute("open", "");
    slot.append(el("p", { class: "error" }, sentence(label ? `${label}: ${message}` : message)));
    return field?.ariaLabel ? field : [];
  });
}

function drawTree({ tree, size, notes }) {
  const walkTo = (steps) => {
    treeLine = steps;
    changed();
  };
  const sized = (node) => ({
    ...node,
    remarks: node.potShares.map((share) => (share ? `${fixed(100 * share, 0)}%` : "")),
  });
  const moves = {
    goTo: (depth) => walkTo(tree.steps.slice(0, depth)),
    play: (depth, action) => walkTo([...tree.steps.slice(0, depth), action]),
  };
  const waiting = el(
    "li",
    { class: "message" },
    "The tree appears here once the spot is complete.",
  );
  show(
    treeStrip,
    tree ? lineStrip(tree.path.map(sized), tree.steps, tree.steps.length, moves) : waiting,
  );
  treeStrip.scrollLeft = treeStrip.scrollWidth;
  show(
    treeFacts,
    size && `${count(size.nodes, "node")} over all run-outs. Click an action to follow it.`,
  );
  const { rounding = [], other = [] } = Object.groupBy(notes, (note) =>
    note.startsWith("rounding") ? "rounding" : "other",
  );
  show(
    byId("setup").querySelector(".rounding"),
    rounding.map((note) => el("p", { class: "warning" }, sentence(note))),
  );
  show(treeNotes, other.length > 0 && noteList(other.map(sentence)));
}

function drawCheck(answer) {
  const board = boardCards(form.spot.board);
  for (const [player, key] of ["oop", "ip"].entries()) {
    const range = answer.ranges[key];
    if (range && Array.isArray(form.spot[key]))
      painters[player].setText((form.spot[key] = range.text));
    painters[player].showRange(
      form.spot[key] === "" ? new Array(1326).fill(0) : range?.weights,
      board,
    );
  }
  for (const [i, street] of STREET_KEYS.entries())
    for (const name of byId("setup").querySelectorAll(`[data-street=${street}]`))
      name.classList.toggle("past", i < board.length - 3);
  const wanting = drawErrors(answer.errors);
  drawTree(answer);
  drawStakes(answer.stakes);
  if (answer.errors.length) {
    drawWanting(wanting);
    solveButton.disabled = true;
  } else drawMethods(answer.size, (ready) => (solveButton.disabled = !ready));
}

function drawNotices() {
  const dismiss = () => {
    form.source = null;
    keepDraft();
    drawNotices();
  };
  const loud = form.source && form.notes.length > 0;
  const warnings = form.warnings ?? [];
  const title = warnings.length
    ? `This is not quite the game in ${form.source}`
    : `How ${form.source} was read`;
  const notes = [
    ...warnings.map((warning) => el("b", {}, sentence(warning))),
    ...form.notes.filter((note) => !warnings.includes(note)).map(sentence),
  ];
  show(
    notices,
    loud &&
      banner(warnings.length ? "warn" : "note", [el("b", {}, title), noteList(notes)], dismiss),
  );
}

async function downloadSpot() {
  await checking;
  const { spot, notes, name, options } = form;
  if (!checked || checked.errors.length)
    throw new Refusal("Fill in or mend the marked fields first. The draft is kept meanwhile.");
  const method = chosenMethod(checked.size);
  const { text } = await post("yaml", { spot, notes, name, options, method });
  download(`${fileName(name || spot.board)}.yaml`, text);
}

function drawForm() {
  form = draft.form;
  const { spot, seats, notes } = form;
  [checked, treeLine] = [null, []];
  painters = ["oop", "ip"].map((key, player) =>
    rangePainter(player, seats[player], spot[key], (range) => {
      spot[key] = range;
      changed();
    }),
  );
  const rename = (name) => {
    Object.assign(form, { name, edited: true });
    keepDraft();
  };
  const top = el(
    "div",
    { class: "top" },
    textBox(null, "Name", form.name, rename, {
      class: "title",
      placeholder: "Name of this spot",
      maxlength: 80,
    }),
    brushControl(),
    seats.length > 0 &&
      el("small", { title: sentence(notes[0]) }, "Model-written ranges, in big blinds"),
    el(
      "div",
      { class: "buttons" },
      undoButton,
      button("Drafts", trying(listDrafts)),
      button("Open a file…", () => byId("chooser").click()),
      button("Download YAML", trying(downloadSpot), { class: "button once" }),
    ),
  );
  show(sizesPart, sizeFields(spot, changed));
  show(furtherPart, furtherFields(form, changed));
  solveButton.disabled = true;
  show(
    byId("setup"),
    notices,
    top,
    el(
      "div",
      { class: "sheet" },
      el(
        "div",
        { class: "wide-part" },
        painters.map((painter) => painter.element),
        el("section", { class: "tree" }, heading("Tree", treeFacts), treeStrip, treeNotes),
      ),
      el(
        "div",
        { class: "narrow-part" },
        el(
          "div",
          { class: "panel settings" },
          boardField(spot, changed),
          stakeFields(spot, changed),
          tournamentFields(spot, changed),
          sizesPart,
          furtherPart,
        ),
        launchPanel(solveButton, changed),
      ),
    ),
  );
  drawNotices();
}

draft.onReplaced = () => {
  drawForm();
  changed();
};

export const setupScreen = {
  title: "Set up",
  async enter() {
    byId("setup").setAttribute("aria-busy", true);
    if (form !== draft.form) show(byId("setup")); // or the last spot could be edited meanwhile
    await resumeDraft();
    const fresh = form !== draft.form || !byId("setup").childElementCount;
    if (fresh) drawForm();
    await check(); // also when it is not fresh, as the free memory may have changed
    if (fresh && document.activeElement === document.body) solveButton.focus();
  },
  onKey(event) {
    if (!(event.ctrlKey || event.metaKey) || event.repeat) return;
    if (event.key === "Enter") solveForm();
    if (event.key === "z" && !event.target.matches("input[data-field], .title, textarea")) undo();
  },
};
