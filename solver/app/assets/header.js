// The header: the screens, and the chosen solve with its progress and controls.

import { button, byId, el, facts, show } from "../view/common.js";
import { announce } from "../view/state.js";
import { fileName, post } from "./api.js";
import { editSolve } from "./draft.js";
import {
  addressOf,
  app,
  currentSolve,
  followRoute,
  lastLines,
  refresh,
  reopenSolve,
  solveById,
  visit,
} from "./session.js";
import { headline, isRunning, isVerifying, savedText, solveLabel, stateBadge } from "./status.js";
import {
  ask,
  checkbox,
  dropdown,
  heading,
  primary,
  showIfChanged,
  singly,
  trying,
  working,
} from "./widgets.js";
import { capital } from "./wording.js";

function askToSave(solve) {
  const value = solve.file?.replace(/\.mcfr$/, "") ?? fileName(solveLabel(solve));
  const name = el("input", { value, required: "", spellcheck: "false" });
  const wishes = { small: false, replace: false };
  const content = [
    el("label", { class: "field" }, "File name, in the app’s folder", name),
    checkbox(
      "Small: leave out the rivers, and what is needed to go on",
      false,
      (on) => (wishes.small = on),
    ),
    checkbox("Replace a file of that name", false, (on) => (wishes.replace = on)),
  ];
  ask("Save the solve", content, "Save", async () => {
    const saved = await post(`solves/${solve.id}/save`, { file: name.value, ...wishes });
    const rest = saved.saved && !saved.saved_whole;
    announce(`Saved as ${saved.file}${rest ? ". A whole save follows when the app ends" : ""}`);
    await refresh();
  });
  name.select();
}

const order = singly(async (id, verb) => {
  await working("Waiting for the solver…", post(`solves/${id}/${verb}`));
  await refresh();
});

function controls(solve) {
  const send = (verb) => trying(() => order(solve.id, verb));
  if (solve.state === "failed") return [];
  const goOn = {
    title: solve.resumable
      ? "Go on to the target, or else to half the present gap"
      : "It cannot go on, as its save is small or is no longer there",
    disabled: solve.resumable ? null : "",
  };
  return [
    isRunning(solve) || isVerifying(solve)
      ? button("Stop", send("stop"), { "data-key": "run" })
      : button("Go on", send("run"), { "data-key": "run", ...goOn }),
    button(solve.saved ? capital(savedText(solve)) : "Save", () => askToSave(currentSolve()), {
      "data-key": "save",
    }),
    button(
      "Edit spot",
      trying(() => editSolve(solve.id)),
    ),
  ];
}

function screenLink([name, { title }], index) {
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (event.detail) event.currentTarget.blur(); // or the next key would ring it
    trying(visit)(name);
  };
  const current = name === app.asked ? "page" : null;
  const attributes = {
    href: addressOf(name),
    title: `Alt+${index}`,
    "data-key": name,
    "aria-current": current,
  };
  return title && el("a", { ...attributes, onclick }, title);
}

export function drawHeader() {
  const { ownHeader } = app.screens[app.screen];
  const solve = ownHeader ? null : currentSolve();
  const options = ownHeader ? [] : app.solves.map((each) => [each.id, solveLabel(each)]);
  const switchTo = trying((id) => {
    const related = solveById(id).board === solve?.board; // then stay on the same line
    return visit(
      app.asked === "practice" ? "practice" : "explore",
      id,
      related ? lastLines.get(app.id) : undefined,
    );
  });
  showIfChanged(byId("screens"), [app.asked, app.screen, app.id], () =>
    Object.entries(app.screens).map(screenLink),
  );
  showIfChanged(
    byId("switcher"),
    [options, app.id],
    () => options.length > 0 && dropdown("Open solve", options, app.id, switchTo),
  );
  showIfChanged(
    byId("controls"),
    [
      solve?.id,
      solve?.state,
      solve?.saved,
      solve?.saved_whole,
      solve?.resumable,
      solve && isVerifying(solve),
    ],
    () => solve && controls(solve),
  );
  show(byId("status"), solve && [stateBadge(solve), facts(headline(solve).slice(2, -1).slice(-2))]);
  const done = solve && isRunning(solve) ? solve.done : (solve?.verifying ?? null);
  byId("progress").style.width = done === null ? 0 : `${2 + 98 * done}%`;
  document.title =
    solve && app.screens[app.asked].needsSolve ? `${solveLabel(solve)} · metacfr` : "metacfr";
}

/** What Explore and Practise show when there is no solve to show. */
export const nothingScreen = {
  enter() {
    const solve = currentSolve();
    const asked = new URLSearchParams(location.search).has("solve");
    const closed = "Unless it was discarded, it has a save in the folder.";
    const [title, words] = solve
      ? ["This solve has ended", solve.error]
      : asked
        ? ["That solve is no longer open", closed]
        : ["No solve is open", "Choose a spot and solve it, or open a saved solve."];
    const onward = solve
      ? primary(
          "Edit the spot",
          trying(() => editSolve(solve.id)),
        )
      : [
          asked &&
            primary(
              "Open its save",
              trying(() => reopenSolve().then(followRoute)),
            ),
          (asked ? button : primary)(
            "Choose a spot",
            trying(() => visit("start")),
          ),
        ];
    show(
      byId("nothing"),
      el(
        "section",
        { class: "panel empty-note" },
        heading(title),
        el("p", {}, words),
        el("div", { class: "buttons" }, onward),
      ),
    );
  },
};
