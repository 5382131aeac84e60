// The set-up screen. The server checks the form after every change, and says what a solve would take.

import { button, byId, el, fixed, noteList, show } from "../view/common.js";
import { lineStrip } from "../view/line.js";
import { download, fileName, get, post, recall, remember } from "./api.js";
import {
  STREET_KEYS,
  boardCards,
  boardField,
  furtherFields,
  keyField,
  sizeFields,
  stakeFields,
  textBox,
} from "./fields.js";
import { brushControl, rangePainter } from "./painter.js";
import { visit, visitNew } from "./session.js";
import { readyForm, readySpots } from "./start.js";
import { drawStakes, tournamentFields } from "./tournament.js";
import {
  ask,
  banner,
  bytesText,
  complain,
  count,
  handsOff,
  heading,
  pause,
  primary,
  sentence,
  trying,
  working,
} from "./widgets.js";

let form; // {name, spot, options, seats, notes, warnings, source, method}
let checked; // the server's last answer
let painters;
let treeLine = [];
let [edits, checking] = [0, null];

const EXACT_TARGET = "0.1";
const treeStrip = el("ol", { class: "line", "aria-label": "Tree" });
const treeFacts = el("small");
const methodList = el("div", { class: "methods", role: "group", "aria-label": "Method" });
const verdict = el("div", { class: "errors" });
const notices = el("div", { class: "notices" });
const solveButton = primary("Solve", trying(startSolve), { title: "Ctrl+Enter" });

export function blankForm() {
  const menu = () => ({ bet: "33%,75%", raise: "60%" });
  const sizes = Object.fromEntries(
    STREET_KEYS.map((street) => [street, { oop: menu(), ip: menu() }]),
  );
  return {
    name: "",
    spot: { board: "", oop: "", ip: "", pot: 100, stack: 400, chip: 1, force_allin: 0.2, sizes },
  };
}

export function editSpot(given) {
  form = structuredClone({ options: {}, seats: [], notes: [], ...given });
  byId("setup").replaceChildren();
  return visit("setup");
}

/** `source` marks notes that came with a file, which the user must not miss. */
export const editFile = (file) =>
  editSpot({ ...file, name: file.name.replace(/\.\w+$/, ""), source: file.name });

export async function editSolve(id) {
  const { name, spot, options, given_notes: notes } = await get(`solves/${id}`);
  await editSpot({ name, spot, options, notes });
}

/** One check is under way at a time, and the last one is of the form as it now stands. */
function changed() {
  edits++;
  byId("setup").setAttribute("aria-busy", true);
  checking ??= (async () => {
    try {
      for (let seen; seen !== edits;) {
        await pause(checked ? 120 : 0);
        seen = edits;
        const answer = await post("check", {
          spot: form.spot,
          options: form.options,
          line: treeLine.join("/"),
        });
        await handsOff();
        if (seen === edits) drawCheck((checked = answer));
      }
    } finally {
      checking = null;
      remember("form", form);
      byId("setup").setAttribute("aria-busy", false);
    }
  })().catch(complain);
  return checking;
}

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

function drawWanting(fields) {
  const link = (field) => button(field.ariaLabel, () => field.focus(), { class: "link" });
  const words = fields.length
    ? ["Still to fill in or mend: ", fields.map(link)]
    : "Not yet ready to solve.";
  show(methodList, el("p", { class: "message" }, words));
  solveButton.disabled = true;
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
  const replaced =
    notes.length > 0 &&
    button(
      count(notes.length, "note"),
      () => ask("Notes on this spot", noteList(notes.map(sentence))),
      { class: "link warning" },
    );
  show(
    treeFacts,
    size && `${count(size.nodes, "node")} over all run-outs. Click an action to follow it. `,
    replaced,
  );
}

function chosenMethod({ search, proposed }) {
  const possible = form.method === "exact" || (form.method && search && !search.refusal);
  return possible ? form.method : proposed;
}

function drawMethods(size) {
  const { search, fits } = size;
  const chosen = chosenMethod(size);
  const tile = (method, title, memory, words) => {
    const onclick = () => {
      form.method = method;
      drawMethods(size);
    };
    const disabled = method === "search" && search.refusal ? "" : null;
    return el(
      "button",
      {
        class: "method",
        "data-key": `method ${method}`,
        "aria-pressed": method === chosen,
        disabled,
        title: disabled === null ? null : search.refusal,
        onclick,
      },
      el(
        "b",
        {},
        title,
        search && method === size.proposed && el("span", { class: "proposed" }, "Proposed"),
      ),
      el("span", { class: method === "exact" && !fits ? "memory error" : "memory" }, memory),
      el("small", {}, words),
    );
  };
  const refusal = form.spot.icm
    ? "Its network knows only chips, not prizes"
    : "Later streets are locked or edited, or the bits are set";
  const [needed, free] = [size.total_bytes, size.free_bytes].map(bytesText);
  show(
    methodList,
    search &&
      tile(
        "search",
        "Fast",
        search.refusal ? "Not for this spot" : `${bytesText(search.total_bytes)} of memory`,
        search.refusal
          ? refusal
          : "Approximate: a network values the turns, which are solved when opened",
      ),
    tile(
      "exact",
      "Exact",
      fits ? `${needed} of ${free} free` : `Needs ${needed}; ${free} is free`,
      "Every turn and river at once, with true exploitability",
    ),
  );
  const target = byId("setup").querySelector('[data-field="target"]');
  if (target) target.placeholder = chosen === "search" ? search.target : EXACT_TARGET;
  const doubts = chosen === "search" ? search.warnings : [];
  show(
    verdict,
    doubts.map((doubt) => el("p", { class: "warning" }, sentence(doubt))),
  );
  solveButton.disabled = chosen === "exact" && !fits;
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
  if (answer.errors.length) drawWanting(wanting);
  else drawMethods(answer.size);
}

function drawNotices() {
  const dismiss = () => {
    form.source = null;
    remember("form", form);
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

async function startSolve() {
  await checking;
  if (solveButton.disabled) return;
  const { spot, options, notes, name } = form;
  solveButton.disabled = true;
  try {
    const asked = post("solves", {
      spot,
      options,
      notes,
      name,
      method: chosenMethod(checked.size),
    });
    await visitNew(await working("Building the tree…", asked));
  } finally {
    solveButton.disabled = false;
  }
}

async function downloadSpot() {
  const { text } = await post("yaml", { spot: form.spot, notes: form.notes });
  download(`${fileName(form.name || form.spot.board)}.yaml`, text);
}

function drawForm() {
  const { spot, options, seats, notes } = form;
  [checked, treeLine] = [null, []];
  painters = ["oop", "ip"].map((key, player) =>
    rangePainter(player, seats[player], spot[key], (range) => {
      spot[key] = range;
      changed();
    }),
  );
  const rename = (text) => remember("form", Object.assign(form, { name: text }));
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
      button("Open a file…", () => byId("chooser").click()),
      button("Download YAML", trying(downloadSpot)),
    ),
  );
  const target = keyField(
    options,
    "target",
    ["Stop at, % of the pot", EXACT_TARGET, "How far from equilibrium the solve may end"],
    changed,
  );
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
        el("section", { class: "tree" }, heading("Tree", treeFacts), treeStrip),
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
          sizeFields(spot, changed),
          furtherFields(form, changed),
        ),
        el(
          "section",
          { class: "panel launch group" },
          methodList,
          verdict,
          el("div", { class: "go" }, target, solveButton),
        ),
      ),
    ),
  );
  drawNotices();
}

export const setupScreen = {
  title: "Set up",
  async enter() {
    form ??=
      recall("form") ?? structuredClone({ options: {}, ...readyForm((await readySpots())[0]) });
    const fresh = !byId("setup").childElementCount;
    if (fresh) drawForm();
    await changed(); // also when it is not fresh, as the free memory may have changed
    if (fresh && document.activeElement === document.body) solveButton.focus();
  },
  onKey(event) {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) trying(startSolve)();
  },
};
