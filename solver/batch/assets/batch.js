// The batch page: the chosen line on each board or texture, filtered, with their average.

const VIEWS = { boards: "Boards", textures: "Textures" };
const ROOT = "root"; // in the address, where nothing stands for the line that the page opens at

const state = { view: "boards", texture: {}, picked: null };
const orders = { boards: { sign: -1 }, textures: { sign: -1 }, split: { sign: -1 } };
const blocks = new Map();

const counted = (count) => `${count.toLocaleString("en")} board${count === 1 ? "" : "s"}`;

function change(changes) {
  Object.assign(state, changes);
  draw();
}

function passes({ cards, texture }) {
  const fits = ([name, kind]) => !kind || kind === texture[name];
  return Object.entries(state.texture).every(fits) && holds(cards, byId("search").value);
}

function boardCell({ board, cards }) {
  if (!board) return "Average";
  const onclick = (event) => {
    const button = event.currentTarget;
    document.querySelector("#boards [aria-pressed='true']")?.setAttribute("aria-pressed", false);
    state.picked = state.picked === board ? null : board;
    button.setAttribute("aria-pressed", state.picked === board);
    draw({ keepBoards: true });
  };
  const attributes = {
    class: "cards",
    "aria-label": board,
    "aria-pressed": board === state.picked,
    onclick,
  };
  return el("button", attributes, cards.map(cardFace));
}

function textureCell({ group, kind, name }) {
  if (!name) return "Average";
  const list = () => change({ view: "boards", texture: { ...state.texture, [group]: kind } });
  return button(name, list, { class: "texture", title: "List these boards", "data-group": group });
}

function mainTable(rows, node) {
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
    total: meanBoard(rows),
    order: orders[state.view],
    groupOf: byBoard ? undefined : (row) => row.group,
  });
}

function splitPanel(rows, node) {
  const picked = state.view === "boards" && rows.find((row) => row.board === state.picked);
  const scope = picked ? picked.cards.map(cardText) : "on the boards listed";
  const hint = !picked && state.view === "boards" && "; click one for its own";
  const name = el("span", {}, `${node.player} by made hand`, classHelp("made"));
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

function rarity(rows) {
  const rare = rows.filter((row) => row.warning);
  if (!rare.length) return null;
  const { warning } = meanBoard(rare);
  return [warningMark(warning), ` ${warning} (${counted(rare.length)}, dimmed)`];
}

async function draw({ keepBoards } = {}) {
  const line = byId("line").value;
  const node = DATA.lines[line];
  if (!node) return show(byId("boards"), el("p", { class: "message" }, "No board is solved."));
  const read = async () => (await unpack(node.block)).boards.map(boardRow);
  if (!blocks.has(line)) blocks.set(line, read());
  const boards = await blocks.get(line);
  if (line !== byId("line").value) return;
  const rows = boards.filter(passes);

  show(
    byId("views"),
    choice("View", VIEWS, state.view, (view) => change({ view })),
  );
  show(byId("filters"), Object.entries(TEXTURES).map(textureFilter));
  const set = Object.values(state.texture).filter(Boolean).length;
  show(byId("unfold"), set ? `Filters (${set})` : "Filters");
  const part = rows.length < boards.length && `${rows.length.toLocaleString("en")} of `;
  show(byId("count"), part, counted(boards.length));
  show(byId("headline"), facts([["Pot", short(node.pot)], ...DATA.stakes, ...DATA.quality]));
  show(byId("rare"), rarity(rows));
  if (!keepBoards) show(byId("boards"), mainTable(rows, node));
  show(byId("split"), splitPanel(rows, node));
  document.body.dataset.line = line;
}

function lineOption([line, { player, warning }]) {
  const name = line ? line.split("/").map(actionName).join(" › ") : "Root";
  const remark = warning ? ` (${warning.split(":")[0].toLowerCase()})` : "";
  return el("option", { value: line }, `${name}: ${player} to act${remark}`);
}

function followAddress() {
  const named = new URLSearchParams(`line=${location.hash.slice(1)}`).get("line");
  const line = named === ROOT ? "" : named;
  byId("line").value = named && Object.hasOwn(DATA.lines, line) ? line : DATA.firstLine;
  draw();
}

const section = (title, items, content) => items.length > 0 && [el("h2", {}, title), content];

show(byId("line"), Object.entries(DATA.lines).map(lineOption));
show(byId("missing"), DATA.failed.length > 0 && `${DATA.failed.length} not solved`);
show(byId("warnings"), warningList(DATA.warnings));
show(
  byId("about"),
  section("Not solved", DATA.failed, factList(DATA.failed)),
  section("Spot", DATA.about, factList(DATA.about)),
  section("Notes", DATA.notes, noteList(DATA.notes)),
);
byId("line").addEventListener("change", ({ target }) => {
  history.pushState(null, "", `#${encodeURI(target.value || ROOT)}`);
  draw();
});
byId("search").addEventListener("input", () => draw());
byId("unfold").addEventListener("click", ({ target }) =>
  target.setAttribute("aria-expanded", target.getAttribute("aria-expanded") === "false"),
);
addEventListener("popstate", followAddress);
followAddress();
