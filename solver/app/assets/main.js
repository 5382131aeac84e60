// Starts the app.

import { byId, el } from "../view/common.js";
import { isShortcut } from "../view/explorer.js";
import { get } from "./api.js";
import { beginExploring, exploreScreen } from "./explore.js";
import { drawHeader, nothingScreen } from "./header.js";
import { practiceScreen } from "./practice.js";
import { app, followRoute, listen, solveById, visit } from "./session.js";
import { editFile, setupScreen } from "./setup.js";
import { acceptFiles, startScreen } from "./start.js";
import { trying } from "./widgets.js";

const key = (name) => el("kbd", {}, name);
const MORE_KEYS = [
  [[key("Alt"), " ", key("1"), " to ", key("4")], "Spots, Set up, Explore, Practise"],
  [[key("Ctrl"), " ", key("Enter")], "In Set up, solve"],
  [[key("Space")], "In Set up, paint a cell; with Shift, the better hands too"],
  [
    [key("1"), " to ", key("9"), ", ", key("n")],
    "In Practise, take that action; deal the next hand",
  ],
];

app.screens = {
  start: startScreen,
  setup: setupScreen,
  explore: exploreScreen,
  practice: practiceScreen,
  nothing: nothingScreen,
};
app.onChange = drawHeader;

addEventListener("popstate", trying(followRoute));
addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]")) return;
  const digit = event.altKey && !event.ctrlKey && event.code.match(/^Digit([1-4])$/)?.[1];
  if (
    digit &&
    !(event.key.length === 1 && event.key !== digit && event.target.matches("input, textarea"))
  ) {
    event.preventDefault();
    trying(visit)(Object.keys(app.screens)[digit - 1]);
  } else if (event.key === "?" && isShortcut(event) && app.screen !== "explore")
    byId("keys").showModal();
  else app.screens[app.screen].onKey?.(event);
});
const keyList = byId("keys").querySelector("dl");
for (const [keys, words] of MORE_KEYS) keyList.append(el("dt", {}, keys), el("dd", {}, words));
acceptFiles();
beginExploring();

trying(async () => {
  const address = new URL(location);
  const arriving = address.searchParams.has("token") && !address.searchParams.has("screen");
  address.searchParams.delete("token"); // it is in a cookie now
  history.replaceState(null, "", address);
  app.solves = await get("solves");
  const { first } = arriving ? await get("folder") : { first: {} };
  const shown = first.form
    ? editFile(first.form)
    : solveById(first.solve)
      ? visit("explore", first.solve)
      : followRoute();
  listen();
  await shown;
})();
