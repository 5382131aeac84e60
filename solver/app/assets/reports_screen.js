// The Reports screen: a spot over many flops, read by texture while it is being solved.

import { batchView } from "../batch/batch.js";
import { DATA, button, byId, el, show } from "../view/common.js";
import { download, fileName, get, post, request } from "./api.js";
import { askForReport } from "./new_report.js";
import { startSolve } from "./session.js";
import { asked, progressBar, timeLeft, visitWith, watching } from "./watching.js";
import {
  ask,
  count,
  dropdown,
  handsOff,
  heading,
  primary,
  showIfChanged,
  singly,
  trying,
} from "./widgets.js";
import { sentence } from "./wording.js";

const SAMPLES = [25, 100, 400, 1755];

let [report, view, remaining, shownFor] = [null, null, null, null];
const [controls, progress, onward, notices] = ["buttons", "going", "end", "notices"].map((name) =>
  el("div", { class: name }),
);
const meter = el("div", { class: "meter" }); // apart, so that Pause stays under the pointer
const bar = el("div", { class: "tools" }, controls, progress, onward);
const begin = trying(askForReport);

const welcome = () =>
  el(
    "section",
    { class: "panel empty-note" },
    heading("One spot on many flops"),
    el(
      "p",
      {},
      "See how the play and the EVs change with the board’s texture: where to bet often, where to bet large, and where to check.",
    ),
    primary("New report…", begin),
  );

const explore = singly((board, line) => {
  const { spot, name, seats, method, options, given_notes: notes } = report;
  const solve = { spot: { ...spot, board }, name, method, options, seats, notes };
  return startSolve(solve, `Solving ${board}…`, { line });
});

function makeView() {
  const goTo = trying((line) => visitWith("reports", { report: report.id, line }));
  [view, remaining] = [batchView({ goTo, explore: trying(explore) }, "textures"), timeLeft()];
  view.element.querySelector("input").after(el("div", { class: "end" }, view.count, view.headline));
  show(byId("reports"), bar, notices, view.element);
}

const lookAgain = watching("reports", async () => {
  const [address, reports] = [location.search, await get("reports")];
  const { id } = reports.find((each) => each.id === asked("report")) ?? reports[0] ?? {};
  if (!id) {
    if (report !== undefined) show(byId("reports"), welcome());
    report = undefined;
    return false;
  }
  const line = asked("line");
  const query = { watch: 1, ...(line !== null && { line }) };
  const known = id === report?.id && shownFor === line;
  const news = await get(`reports/${id}`, known ? { ...query, cursor: report.cursor } : query);
  await handsOff();
  if (address !== location.search) return true;
  if (id !== report?.id) makeView();
  [report, shownFor] = [known ? { ...report, ...news } : news, line];
  if (news.view) {
    const { madeHands, draws, classes, reach, notes } = news.view;
    Object.assign(DATA, { madeHands, draws, classes, reach }); // the same for every spot
    await view.update({ ...news.view, notes: notes.map(sentence) }, news.view.line, news.seats);
  }
  drawAround(reports);
  Object.assign(byId("reports").dataset, { state: report.state, line: report.view.line });
  return reports.some(({ state }) => state === "running");
});

const order = (act) =>
  trying(async () => {
    await act();
    await lookAgain();
  });

function runButtons() {
  const { id, state, total, failed, flops } = report;
  const run = order(() => post(`reports/${id}/run`));
  const key = { "data-key": "report run", class: "button once" };
  if (state === "done") {
    const more = flops === total && SAMPLES.find((size) => size > flops);
    const { spot, options, method, subset, texture } = report;
    const larger = { spot, options, method, subset, texture, flops: more };
    const grow = order(() => post("reports", larger));
    const part = `A ${subset ? "weighted subset" : "sample"} of ${count(total, "flop")}`;
    return [
      el("span", { class: "state done" }, more ? part : "Done"),
      more && button(`Go on to ${more.toLocaleString("en")}`, grow, key),
      failed > 0 && button(`Try ${count(failed, "failed board")} again`, run),
    ];
  }
  const pause = order(() => post(`reports/${id}/pause`));
  return state === "running" ? button("Pause", pause, key) : button("Go on", run, key);
}

function meterParts() {
  const { state, done, total } = report;
  const left = remaining(state === "running", done, total);
  if (state === "done") return null;
  return [
    progressBar(done, total),
    `${done.toLocaleString("en")} of ${count(total, "board")}`,
    el("small", {}, state === "running" ? left : "paused"),
  ];
}

function askToDelete() {
  const { id, name, done } = report;
  const words = `${name} is deleted from the folder, with the results of ${count(done, "board")}.`;
  ask("Delete this report?", el("p", {}, words), "Delete", async () => {
    await request("DELETE", `reports/${id}`);
    await visitWith("reports", {}, { replace: true });
  });
}

function drawAround(reports) {
  const label = ({ name, texture, method, total, state }) =>
    [
      name,
      texture,
      method === "exact" ? "exact" : "fast",
      count(total, "board"),
      state !== "done" && state,
    ]
      .filter(Boolean)
      .join(" · ");
  const options = reports.map((each) => [each.id, label(each)]);
  const switchTo = trying((id) => visitWith("reports", { report: id }));
  showIfChanged(controls, [options, report.id], () =>
    dropdown("Report", options, report.id, switchTo),
  );
  const { id, state, total, failed } = report;
  showIfChanged(progress, [id, state, total, failed], () => [runButtons(), meter]);
  show(meter, meterParts());
  const save = async () =>
    download(`${fileName(report.name)}.csv`, (await get(`reports/${report.id}/csv`)).text);
  showIfChanged(onward, 0, () => [
    button("Download CSV", trying(save)),
    button("Delete", askToDelete),
    primary("New report…", begin),
  ]);
  const [{ warnings }, { error }] = [report.view, report];
  showIfChanged(notices, [warnings, error], () => [
    warnings.length > 0 &&
      el("p", { class: "banner warn" }, el("span", {}, warnings.map(sentence).join(" "))),
    error && el("p", { class: "banner bad" }, `${sentence(error)}. The boards so far are kept.`),
  ]);
}

export const reportsScreen = { title: "Reports", ownHeader: true, enter: lookAgain };
