// Practice of whole hands: in a seat and a kind of pot, against the agent, or as a drill.

import { actionName, button, byId, el, fixed, short, show, splitCards } from "../view/common.js";
import { isShortcut } from "../view/explorer.js";
import { browserMemory, get, post, tabMemory } from "./api.js";
import { handLog, holeCards, middle, modeChoice, moveButtons, reviewPanel } from "./felt.js";
import { progressView, todayPanel } from "./progress.js";
import { reviewCard } from "./scores.js";
import { app, openHand, visit } from "./session.js";
import { focusSizeBox, sizeBox } from "./size_box.js";
import { lastTable, loadShelf, shelf, tableById, tableChoice, whenSolved } from "./tables.js";
import { complain, dropdown, heading, offer, primary, signed, trying, working } from "./widgets.js";
import { capital, sentence } from "./wording.js";

const POTS = ["Limped", "Single-raised", "3-bet", "4-bet or more"];
const ENDINGS = {
  fold: "You fold.",
  uncontested: "You take the pot.",
  multiway: "Three or more see the flop, and that is not solved.",
};

let setup = null; // {mode, table, seat, pot}, which names the hand that the folder keeps
let [hand, progress, moving] = [null, null, null];

const screen = () => byId("hands");
const isHeadsUp = (table) => table.seats.length === 2;
const bb = (amount) => `${short(amount)} bb`;

/** What was last chosen for this mode, as far as it is still there. */
function setupFor(mode) {
  if (mode === "drill" || mode === "progress") return { mode };
  const kept = browserMemory.get(`practise ${mode}`) ?? {};
  const choices = [kept.table, lastTable()].map(tableById);
  choices.push(shelf.tables.find((table) => table.ready && isHeadsUp(table)));
  const table = choices.find((each) => each && (mode === "seat" || isHeadsUp(each)));
  const seat = table.seats.includes(kept.seat) ? kept.seat : null;
  return { mode, table: table.id, seat, pot: POTS.includes(kept.pot) ? kept.pot : null };
}

function tools() {
  const { mode } = setup;
  const set = (key) =>
    trying((value) => {
      browserMemory.set(`practise ${mode}`, { ...setup, [key]: value || null });
      return begin(mode);
    });
  const options = (any, names) => [["", any], ...names.map((name) => [name, name])];
  const { spots, learned } = progress?.drill ?? {};
  return el(
    "div",
    { class: "tools" },
    modeChoice(mode),
    setup.table && [
      tableChoice(setup.table, set("table"), mode === "agent" ? { fits: isHeadsUp } : {}),
      dropdown(
        "Seat",
        options("Any seat", tableById(setup.table).seats),
        setup.seat ?? "",
        set("seat"),
      ),
    ],
    mode === "seat" && dropdown("Pot", options("Any pot", POTS), setup.pot ?? "", set("pot")),
    mode === "drill" &&
      spots > 0 &&
      el(
        "span",
        { class: "hint learned" },
        `${learned} of ${spots} played well three times in a row`,
      ),
    hand && el("span", { class: "end" }, button("New hand", nextHand, { class: "button once" })),
  );
}

function drawNote(...content) {
  show(screen(), tools(), content);
  delete screen().dataset.at;
}

/** Seats go round the table from the user's, which is at the bottom. */
function seatPlate(seat, place) {
  const count = hand.seats.length;
  const angle = (2 * Math.PI * ((place - hand.hero + count) % count)) / count;
  const [across, down] = [-Math.sin(angle), Math.cos(angle)];
  const mine = place === hand.hero;
  const made = hand.ending?.made?.[seat.name];
  const posted = seat.bet > 0 && !hand.ending && short(seat.bet);
  const words = seat.live && (seat.said ? actionName(seat.said) : posted);
  const squared = (part) => Math.sign(part) * Math.abs(part) ** 0.8; // further into the corners
  return el(
    "div",
    {
      class: `seat ${mine ? "mine" : "theirs"} ${down > 0.1 ? "low" : "high"} ${seat.live ? "" : "folded"}`,
      style: { left: `${50 + 43 * squared(across)}%`, top: `${50 + 43 * squared(down)}%` },
    },
    (seat.live || mine) && holeCards(seat.cards),
    el(
      "div",
      { class: "plate" },
      el(
        "b",
        {},
        mine ? `You · ${seat.name}` : setup.mode === "agent" ? `Agent · ${seat.name}` : seat.name,
        place === hand.button && el("i", { class: "dealer", title: "The button" }, "D"),
      ),
      el("span", { class: "stack" }, made ? capital(made) : bb(seat.stack)),
    ),
    words && el("span", { class: "said" }, words),
  );
}

function outcome() {
  const { ending, drilled } = hand;
  const { won, rake } = ending;
  const played = drilled && drilled.action.replace("allin", "all-in");
  const [words, more] = drilled
    ? [
        hand.reviews[0].grade === "good" ? "Well played." : "This one will come again.",
        `In the real hand you chose ${played}, which lost ${fixed(drilled.loss_bb, 2)} bb.`,
      ]
    : [ENDINGS[ending.kind] ?? "Showdown.", rake > 0 && `The rake is ${bb(rake)}.`];
  const tone = won > 0 ? "won gain" : won < 0 ? "won error" : "won";
  return [
    won !== null && el("b", { class: tone }, signed(bb(won))),
    el("div", { class: "settled" }, el("b", { class: "result" }, words), el("small", {}, more)),
    primary([drilled ? "Next spot " : "Next hand ", el("kbd", {}, "N")], nextHand, {
      "data-key": "move",
    }),
  ];
}

function moves() {
  if (hand.ending) return outcome();
  const verb = hand.seats.some((seat) => seat.bet > 0) ? "raise" : "bet";
  const [least, most] = hand.raises ?? [];
  const other = least < most && sizeBox(verb, `${short(least)} to ${short(most)}`, act);
  return [moveButtons(hand, hand.to_call, act), other];
}

function caveat() {
  if (!hand.board) return "EVs are those of the table’s solve, in big blinds.";
  const chips = hand.table.icm ? ", and are in chips, not prizes" : "";
  return `EVs rest on a network’s estimates of later streets${chips}.`;
}

function draw() {
  const { name, cards } = hand.seats[hand.hero];
  const { table } = hand;
  const context = {
    figure: (ev) => fixed(ev, 2),
    unit: " bb",
    potName: "the pot",
    study: ({ line }) => openHand({ table: setup.table ?? table, line, cards }),
  };
  const reviews = hand.reviews.map((review, i) => reviewCard(review, i, context)).reverse();
  const hadFocus = screen().querySelector(".moves")?.contains(document.activeElement);
  const entered = new Set(
    hand.log.filter(({ step }) => step !== "fold").map(({ player }) => player),
  );
  const log = hand.log.filter(({ player }) => entered.has(player) || player === name);
  show(
    screen(),
    tools(),
    el(
      "section",
      { class: "panel room" },
      el(
        "div",
        { class: `felt ring seats-${hand.seats.length}` },
        hand.seats.map(seatPlate),
        middle(splitCards(hand.board) ?? [], bb(hand.pot)),
      ),
      handLog(log, (player) => (player === name ? "You" : player)),
      el("div", { class: "moves" }, moves()),
      el("small", {}, caveat()),
    ),
    el("aside", {}, reviewPanel(reviews), todayPanel(progress)),
  );
  if (hadFocus) screen().querySelector(".moves button").focus();
  screen().dataset.at = hand.at;
}

/** A move while another is under way would be for a hand that the user has not seen. */
async function send(move, words) {
  const asked = setup;
  if (moving === asked) return;
  moving = asked;
  screen().setAttribute("aria-busy", true);
  try {
    const played = await working(words, post("hands", { ...asked, ...move }));
    const totals = await get("progress");
    if (asked !== setup) return;
    [hand, progress] = [played, totals];
    draw();
    if (hand.overtaken)
      offer("Another tab had moved on, so that was not played. This is the hand now.");
  } finally {
    if (moving === asked) moving = null;
    screen().setAttribute("aria-busy", moving !== null);
  }
}

const act = trying((action) => action && send({ at: hand.at, action }, "Solving…"));
const nextHand = trying(() => send({ at: hand.at }, "Dealing…"));

// Another tab may have played on meanwhile.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && app.screen === "hands" && hand) send({}, "Dealing…").catch(complain);
});

const note = (title, words, ...more) =>
  el("section", { class: "panel empty-note" }, heading(title), el("p", {}, words), more);

async function begin(mode) {
  const asked = (setup = setupFor(mode));
  const wanted = () => asked === setup && app.screen === "hands";
  hand = null;
  drawNote();
  progress = await get("progress");
  if (!wanted()) return;
  if (mode === "progress") return drawNote(progressView(progress));
  if (mode === "drill" && !progress.drill.spots) {
    const words = "A drill repeats the decisions that a review of your own hands found costly.";
    const review = primary(
      "Review your hands",
      trying(() => visit("review")),
    );
    return drawNote(note("Nothing to drill yet", words, review));
  }
  const table = setup.table && (await whenSolved(setup.table, wanted, drawNote));
  if (!wanted()) return;
  if (table?.error) return drawNote(note("That table could not be solved", sentence(table.error)));
  await send({}, "Dealing…").catch((error) => {
    if (wanted())
      drawNote(note("No hand could be dealt", sentence(error.message.replace(/^\w+: /, ""))));
  });
}

export const handsScreen = {
  ownHeader: true,
  async enter() {
    const mode = app.mode;
    tabMemory.set("mode", mode);
    history.replaceState(null, "", `/?screen=practice&mode=${mode}`);
    document.body.dataset.screen = "hands";
    await loadShelf();
    await begin(mode);
  },
  onKey(event) {
    if (!isShortcut(event) || event.repeat || !hand) return;
    if (/^[1-9]$/.test(event.key)) act(hand.actions[event.key - 1]);
    if (event.key.toLowerCase() === "n") nextHand();
    if (event.key === "s") focusSizeBox(screen(), event);
  },
};
