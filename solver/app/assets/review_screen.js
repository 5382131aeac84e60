// The Review screen: hand histories go in, and the review fills in as they are graded.

import { reviewView } from "../review/review.js";
import { button, byId, el, show } from "../view/common.js";
import { get, post } from "./api.js";
import { app, openHand, pickCards, startSolve } from "./session.js";
import {
  askAboutUpload,
  chosenFiles,
  limitText,
  listUploads,
  sendFiles,
  uploadFault,
} from "./uploads.js";
import { asked, progressBar, timeLeft, visitWith, watching } from "./watching.js";
import {
  banner,
  bytesText,
  count,
  handsOff,
  heading,
  offer,
  primary,
  showIfChanged,
  singly,
  trying,
} from "./widgets.js";
import { sentence } from "./wording.js";

const SITES =
  "PokerStars, GGPoker, Winamax, 888, PartyPoker, WPN, iPoker, Ignition, Open Hand History, PHH and ACPC";

let [status, data, sending] = [null, null, null];
const dismissed = new Set();
const [controls, progress, onward, notices] = ["buttons", "going", "end", "notices"].map((name) =>
  el("div", { class: name }),
);
const meter = el("div", { class: "meter" }); // apart, so that Pause stays under the pointer
const bar = el("div", { class: "tools" }, controls, progress, onward);
const welcome = el("section", { class: "panel empty-note dropping" });
const remaining = timeLeft();

const explore = singly(async (key, step) => {
  const { spot, seats, line, name, table, cards } = await get(`review/hands/${key}/place`, {
    step,
  });
  if (!spot) return openHand({ table, line, cards });
  await startSolve({ spot, seats, name, method: "search" }, "Solving the flop…", { line });
  if (cards) pickCards(cards);
});

const view = reviewView({
  load: (key) => get(`review/hands/${encodeURIComponent(key)}`),
  go: trying((hand, step) =>
    visitWith("review", { hand, step }, { replace: hand && asked("hand") }),
  ),
  explore: trying(explore),
});

/** A hand that the address names may not be read or graded yet. */
async function openAsked() {
  const key = data.hands.some((hand) => hand.key === asked("hand")) ? asked("hand") : null;
  await view.open(key, Number.parseInt(asked("step")));
  byId("review").dataset.hand = key ?? "";
}

const lookAgain = watching("review", async () => {
  const { hands, skipped, ...news } = await get("review", {
    cursor: status?.cursor ?? "",
    watch: 1,
  });
  await handsOff();
  const partial = news.state !== "idle";
  status = news;
  drawAround();
  if (hands || partial !== data.partial) {
    const earlier = news.anew ? { hands: [], skipped: [] } : data;
    const lists = {
      hands: earlier.hands.concat(hands ?? []),
      skipped: earlier.skipped.concat(skipped ?? []),
    };
    data = { ...earlier, ...news, ...lists, partial };
    view.update(data);
    const waitedFor = asked("hand") && asked("hand") !== byId("review").dataset.hand;
    if (app.screen === "review" && (news.anew || waitedFor)) await openAsked();
  }
  byId("review").dataset.state = news.state;
  return ["reading", "grading"].includes(news.state);
});

let queue = Promise.resolve();

/** One upload after another, so that a second drop is not lost. */
function send({ files, name }) {
  const next = async () => {
    const onSent = (sent, total) => drawAround((sending = { sent, total }));
    const added = await sendFiles({ files, name }, status.limits, onSent).finally(() =>
      drawAround((sending = null)),
    );
    const old = files.length - added;
    if (!added) offer("Those hands are here already.");
    else if (old) offer(`${count(added, "new file")}; the other ${old} had been added before.`);
    await lookAgain();
  };
  return (queue = queue.then(next, next));
}

function chooser(label, make, more) {
  const onchange = trying(() => {
    const picked = input.files.length && chosenFiles(input);
    input.value = "";
    return picked && send(picked);
  });
  const input = el("input", { type: "file", multiple: "", hidden: "", onchange, ...more });
  return [make(label, () => input.click()), input];
}
const choosers = (first) => [
  chooser("Add files…", first),
  chooser("Add a folder…", button, { webkitdirectory: "" }),
];

const order = (verb) =>
  trying(async () => {
    await post(`review/${verb}`);
    await lookAgain();
  });

function meterParts() {
  const { state, done, total, read } = status;
  const left = remaining(state === "grading", done, total);
  if (sending)
    return [progressBar(sending.sent, sending.total), `Sending ${bytesText(sending.total)}…`];
  if (state === "reading")
    return [el("i", { class: "spinner" }), `Reading: ${count(read, "hand")}`];
  if (state === "idle") return null;
  return [
    progressBar(done, total),
    `${done.toLocaleString("en")} of ${count(total, "hand")}`,
    el("small", {}, state === "grading" ? left : "paused"),
  ];
}

function runButton() {
  const { state, failed } = status;
  if (sending || state === "reading") return null;
  if (state === "idle")
    return failed > 0 && button(`Try ${count(failed, "failed hand")} again`, order("run"));
  const [word, act] = state === "grading" ? ["Pause", "pause"] : ["Go on", "run"];
  return button(word, order(act), { "data-key": "review run", class: "button once" });
}

function uploadNotice(upload) {
  const mend = () => askAboutUpload(upload, lookAgain);
  const words = [
    `${upload.name}: ${uploadFault(upload)}`,
    upload.players.length > 0 && button("Choose the player", mend, { class: "link" }),
  ];
  return banner("warn", words, () => drawAround(dismissed.add(upload.id)));
}

function drawAround() {
  const { uploads, limits, error, summary = data.summary } = status;
  const empty = !uploads.length && !sending;
  [welcome.hidden, bar.hidden, view.element.hidden] = [!empty, empty, empty];
  showIfChanged(welcome, limits, () => [
    heading("Drop your hand histories here"),
    el(
      "p",
      {},
      "Each of your decisions is graded against a solution, on this machine, and the costliest hands come first.",
    ),
    el("div", { class: "buttons" }, choosers(primary)),
    el(
      "small",
      {},
      `Files, folders and zip archives of ${SITES}. Up to ${limitText(limits)} at a time.`,
    ),
  ]);
  showIfChanged(controls, uploads.length, () => [
    choosers(button),
    button(`Uploads (${uploads.length})`, () => listUploads(status.uploads, limits, lookAgain), {
      "data-key": "uploads",
    }),
  ]);
  showIfChanged(progress, [status.state, status.failed, !sending], () => [runButton(), meter]);
  show(meter, meterParts());
  const errors = summary.grades.mistake + summary.grades.blunder;
  const drill = trying(() => visitWith("practice", { mode: "drill" }));
  showIfChanged(onward, errors > 0, () => errors > 0 && primary("Drill the mistakes", drill));
  const faulty = uploads.filter((upload) => upload.error && !dismissed.has(upload.id));
  showIfChanged(notices, [faulty, error], () => [
    faulty.map(uploadNotice),
    error &&
      el(
        "p",
        { class: "banner bad" },
        `${sentence(error.replace(/^out: /, ""))}. The grades so far are kept.`,
      ),
  ]);
}

export const reviewScreen = {
  title: "Review",
  ownHeader: true,
  dropWords: "Drop hand histories, or a folder of them",
  onKey: (event) => view.element.hidden || view.onKey(event),
  onDrop: send,
  /** For hand histories that were dropped on another screen. */
  async take(picked) {
    await visitWith("review", {});
    await send(picked);
  },
  async enter() {
    if (document.body.dataset.screen !== "review") {
      await lookAgain();
      if (!bar.isConnected) show(byId("review"), bar, notices, welcome, view.element);
    }
    await openAsked();
  },
};
