// Starts the app.

import { byId, el } from "../view/common.js";
import { isShortcut } from "../view/explorer.js";
import { get } from "./api.js";
import { editFile } from "./draft.js";
import { beginExploring, exploreScreen } from "./explore.js";
import { acceptFiles } from "./files.js";
import { handsScreen } from "./hands.js";
import { drawHeader, nothingScreen } from "./header.js";
import { listen, waitOutside } from "./news.js";
import { flush } from "./outbox.js";
import { practiceScreen } from "./practice.js";
import { reportsScreen } from "./reports_screen.js";
import { reviewScreen } from "./review_screen.js";
import { app, followRoute, openHand, reopenSolve, solveById, visit } from "./session.js";
import { setupScreen } from "./setup.js";
import { startScreen } from "./start.js";
import { tableScreen } from "./table_screen.js";
import { complain, trying } from "./widgets.js";

const key = (name) => el("kbd", {}, name);
const MORE_KEYS = [
  [[key("Alt"), " ", key("0"), " to ", key("6")], "The screens, from Table to Reports"],
  [[key("s")], "Type another size"],
  [[key("l"), ", ", key("r")], "At a table, lock the seat to act; deal a random flop"],
  [[key("Ctrl"), " ", key("Enter")], "In Set up, or a table’s form, solve"],
  [[key("Ctrl"), " ", key("z")], "In Set up, undo a Clear or the like"],
  [[key("Space")], "In Set up, paint a cell; with Shift, the better hands too"],
  [
    [key("1"), " to ", key("9"), ", ", key("n")],
    "In Practise, take that action; deal the next hand",
  ],
  [
    [key("↑"), key("↓"), ", ", key("←"), key("→"), ", ", key("e")],
    "In Review: hands, steps, explore",
  ],
];

app.screens = {
  table: tableScreen,
  start: startScreen,
  setup: setupScreen,
  explore: exploreScreen,
  practice: practiceScreen,
  review: reviewScreen,
  reports: reportsScreen,
  hands: handsScreen,
  nothing: nothingScreen,
};
app.onChange = drawHeader;

addEventListener("popstate", trying(followRoute));
addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]") || app.screen === "outside") return;
  const digit = event.altKey && !event.ctrlKey && event.code.match(/^Digit([0-6])$/)?.[1];
  if (
    digit &&
    !(event.key.length === 1 && event.key !== digit && event.target.matches("input, textarea"))
  ) {
    event.preventDefault();
    trying(visit)(Object.keys(app.screens)[digit]);
  } else if (event.key === "?" && isShortcut(event) && app.screen !== "explore")
    byId("keys").showModal();
  else app.screens[app.screen].onKey?.(event);
});
const keyList = byId("keys").querySelector("dl");
for (const [keys, words] of MORE_KEYS) keyList.append(el("dt", {}, keys), el("dd", {}, words));
acceptFiles();
beginExploring();

async function showFirst(arriving, query) {
  const { first } = arriving ? await get("folder") : { first: {} };
  if (first.form) return editFile(first.form);
  if (first.table) return openHand({ file: first.table, line: "" });
  if (solveById(first.solve)) return visit("explore", first.solve);
  const [needed, id] = [app.screens[query.get("screen")]?.needsSolve, query.get("solve")];
  if (needed && id && !solveById(id))
    await reopenSolve().catch((error) => error.status === 404 || complain(error));
  return followRoute();
}

trying(async () => {
  const address = new URL(location);
  const arriving = address.searchParams.has("token") && !address.searchParams.has("screen");
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
  try {
    app.solves = await get("solves");
  } catch (error) {
    if (error.status === 401) return waitOutside();
    throw error;
  }
  await flush();
  await showFirst(arriving, address.searchParams).finally(() => void listen());
})();
