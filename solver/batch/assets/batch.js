// A batch, on its written page and in the app: one line on each board or texture, with the average.

import {
  SIDES,
  actionName,
  button,
  cardFace,
  cardText,
  choice,
  el,
  factList,
  facts,
  noteList,
  short,
  show,
  unpack,
} from "../view/common.js";
import { classHelp } from "../view/glossary.js";
import { numberColumn, sortableTable, warningMark } from "../view/table.js";
import { TEXTURES, boardRow, holds, madeHandRows, meanBoard, textureRows } from "./boards.js";
import { figureColumns, madeHandColumns } from "./columns.js";

const VIEWS = { boards: "Boards", textures: "Textures" };

const counted = (count) => `${count.toLocaleString("en")} board${count === 1 ? "" : "s"}`;
const section = (title, items, content) => items.length > 0 && [el("h2", {}, title), content];

function rarity(rows) {
  const rare = rows.filter((row) => row.warning);
  if (!rare.length) return null;
  const { warning } = meanBoard(rare);
  return [warningMark(warning), ` ${warning} (${counted(rare.length)}, dimmed)`];
}

/** Draws a table afresh, and scrolls it to where the last one was. */
function showInPlace(container, ...content) {
  const offset = container.querySelector(".scroll")?.scrollTop ?? 0;
  show(container, content);
  const box = container.querySelector(".scroll");
  if (!box || !offset) return;
  for (let height; height !== (height = box.scrollHeight); box.onscroll()) box.scrollTop = offset;
}

/**
 * `host.goTo(line)` is called for another line. A host that can show a board's solve gives
 * `host.explore(board, line)`. `count` and `headline` are for the host to place.
 */
export function batchView(host, firstView = "boards") {
  const state = { view: firstView, texture: {}, picked: null };
  const orders = { boards: { sign: -1 }, textures: { sign: -1 }, split: { sign: -1 } };
  const unpacked = new WeakMap();
  let [node, boards, line, updates] = [null, [], "", 0];

  const [count, missing, headline] = [el("span"), el("span", { class: "warning" }), el("div")];
  const [views, filters] = [el("div"), el("div", { class: "textures" })];
  const lines = el("select", { "aria-label": "Line", onchange: () => host.goTo(lines.value) });
  const search = el("input", {
    type: "search",
    placeholder: "Cards, such as A K or Qh",
    "aria-label": "Cards on the board",
    oninput: () => draw(),
  });
  const fold = () => (unfold.ariaExpanded = unfold.ariaExpanded === "false");
  const unfold = el("button", { class: "button unfold", "aria-expanded": false, onclick: fold });
  const rare = el("span", { class: "warning rare", role: "status" });
  const [table, split, about] = ["boards", "by-hand", "about"].map((name) =>
    el("section", { class: `panel ${name}` }),
  );

  function change(changes) {
    Object.assign(state, changes);
    draw();
  }

  function passes({ cards, texture }) {
    const fits = ([name, kind]) => !kind || kind === texture[name];
    return Object.entries(state.texture).every(fits) && holds(cards, search.value);
  }

  function boardCell({ board, cards }) {
    if (!board) return "Average";
    const onclick = ({ currentTarget }) => {
      table.querySelector("[aria-pressed='true']")?.setAttribute("aria-pressed", false);
      state.picked = state.picked === board ? null : board;
      currentTarget.setAttribute("aria-pressed", state.picked === board);
      show(split, splitPanel(boards.filter(passes)));
    };
    const attributes = {
      class: "cards",
      "data-key": `board ${board}`,
      "aria-label": board,
      "aria-pressed": board === state.picked,
      onclick,
    };
    const onward = { class: "link", "data-key": `open ${board}`, "aria-label": `Open ${board}` };
    return [
      el("button", attributes, cards.map(cardFace)),
      host.explore && button("Open", () => host.explore(board, line), onward),
    ];
  }

  function textureCell({ group, kind, name }) {
    if (!name) return "Average";
    const list = () => change({ view: "boards", texture: { ...state.texture, [group]: kind } });
    return button(name, list, {
      class: "texture",
      title: "List these boards",
      "data-group": group,
    });
  }

  function mainTable(rows) {
    if (!rows.length) return el("p", { class: "message" }, "No board matches.");
    const byBoard = state.view === "boards";
    const first = byBoard
      ? [{ name: "Board", class: "name", value: (row) => row.value, cell: boardCell }]
      : [
          { name: "Texture", class: "name", cell: textureCell },
          numberColumn("Boards", (row) => row.count, String),
        ];
    return sortableTable({
      columns: [...first, ...figureColumns(node, rows)],
      rows: byBoard ? rows : textureRows(rows),
      total: { ...meanBoard(rows), margins: rows.length === boards.length && node.margins },
      order: orders[state.view],
      groupOf: byBoard ? undefined : (row) => row.group,
    });
  }

  function splitPanel(rows) {
    const picked = state.view === "boards" && rows.find((row) => row.board === state.picked);
    const scope = picked ? picked.cards.map(cardText) : "on the boards listed";
    const hint = !picked && state.view === "boards" && "; click one for its own";
    const name = el("span", {}, `${node.actor} by made hand`, classHelp("made"));
    const title = el("h2", {}, name, el("small", {}, scope, hint));
    if (!rows.length) return title;
    const some = picked ? [picked] : rows;
    const { warning } = meanBoard(some);
    return [
      title,
      warning && el("p", { class: "warning" }, warning),
      sortableTable({
        columns: madeHandColumns(node),
        rows: madeHandRows(some),
        order: orders.split,
      }),
    ];
  }

  function textureFilter([name, { any, kinds }]) {
    const choose = (kind) => change({ texture: { ...state.texture, [name]: Number(kind) } });
    return choice(name, [any, ...kinds], state.texture[name] ?? 0, choose);
  }

  function draw(place = show) {
    const rows = boards.filter(passes);
    show(
      views,
      choice("View", VIEWS, state.view, (view) => change({ view })),
    );
    show(filters, Object.entries(TEXTURES).map(textureFilter));
    const set = Object.values(state.texture).filter(Boolean).length;
    show(unfold, set ? `Filters (${set})` : "Filters");
    const part = rows.length < boards.length && `${rows.length.toLocaleString("en")} of `;
    show(count, part, counted(boards.length));
    show(rare, rarity(rows));
    place(table, node ? mainTable(rows) : el("p", { class: "message" }, "No board is solved yet."));
    place(split, node && splitPanel(rows));
  }

  function drawAround(data, nameOf) {
    const option = ([each, { player, warning }]) => {
      const name = each ? each.split("/").map(actionName).join(" › ") : "Root";
      const remark = warning ? ` (${warning.split(":")[0].toLowerCase()})` : "";
      return el("option", { value: each }, `${name}: ${nameOf(player)} to act${remark}`);
    };
    const options = Object.entries(data.lines).map(option);
    const texts = (list) => [...list].map((each) => each.text).join();
    if (texts(options) !== texts(lines.options)) show(lines, options); // or its menu would close
    [lines.value, lines.hidden] = [line, !options.length];
    show(missing, data.failed.length > 0 && `${data.failed.length} not solved`);
    show(headline, node && facts([["Pot", short(node.pot)], ...data.stakes, ...data.quality]));
    const offset = about.scrollTop;
    show(
      about,
      data.subset && [
        el("h2", {}, "A weighted subset"),
        el("p", {}, data.subset, " A texture’s average is much rougher."),
      ],
      section("Not solved", data.failed, factList(data.failed)),
      section("Spot", data.about, factList(data.about)),
      section("Notes", data.notes, noteList(data.notes)),
    );
    about.scrollTop = offset;
  }

  // A click anywhere on a row is one on its name.
  table.onclick = ({ target }) => {
    if (!target.closest("button")) target.closest("tbody tr")?.querySelector("button")?.click();
  };
  return {
    count: el("span", { class: "tally" }, count, missing),
    headline,
    element: el(
      "div",
      { class: "batch" },
      el("div", { class: "narrowing" }, views, lines, search, unfold, rare, filters),
      table,
      el("aside", {}, split, about),
    ),
    /** `data` is from `page_data` in reports.py. False if a later call has taken its place. */
    async update(data, shown, named) {
      const seats = named ?? SIDES;
      const [thisUpdate, stored] = [++updates, data.lines[shown]];
      const read = async () => (await unpack(stored.block)).boards.map(boardRow);
      if (stored && !unpacked.has(stored)) unpacked.set(stored, read());
      const rows = stored ? await unpacked.get(stored) : [];
      if (thisUpdate !== updates) return false;
      const [nameOf, same] = [(player) => seats[SIDES.indexOf(player)], shown === line];
      node = stored && { ...stored, seats, actor: nameOf(stored.player), decimals: data.decimals };
      [boards, line] = [rows, shown];
      drawAround(data, nameOf);
      draw(same ? showInPlace : show);
      return true;
    },
  };
}
