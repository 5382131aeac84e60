// The practice screen: a table at which the user plays hands against the solution.

import {
  DATA,
  PLAYERS,
  actionName,
  button,
  byId,
  choice,
  chips,
  el,
  facts,
  short,
  show,
} from "../view/common.js";
import { isShortcut } from "../view/explorer.js";
import { Refusal, get, newId, post, request, tabMemory } from "./api.js";
import { handLog, holeCards, middle, modeChoice, moveButtons, reviewPanel } from "./felt.js";
import { reviewCard, scoreSummary, studyInSolve } from "./scores.js";
import { app, currentSolve, playableLines } from "./session.js";
import { isRunning } from "./status.js";
import {
  ask,
  complain,
  count,
  dropdown,
  heading,
  lineText,
  primary,
  signed,
  trying,
  working,
} from "./widgets.js";
import { capital } from "./wording.js";

const DEALS_TRIED = 8;

// The hand that this tab is playing: {solve, key, iterations, seat, line, seed, id, choices}.
// Its last choice is `unscored` until the folder has counted it.
let practice = null;
let hand = null; // the server's account of the hand so far
let scores = null;
let turn = Promise.resolve(); // moves wait for each other

const inTurn = (move) => (turn = turn.then(trying(move)));
const seatIndex = (seat) => ["oop", "ip"].indexOf(seat);

async function askForHand(wanted) {
  const { solve, seed, seat, line, choices, id, unscored } = wanted;
  const score = unscored ? `${id} ${choices.at(-1)}` : null;
  const slow = currentSolve().quality.estimated ? "Solving the turn…" : "Dealing…";
  const asked = { seed, seat: seat || null, line, choices, score };
  return working(slow, post(`solves/${solve}/practice`, asked));
}

async function playOn(changes, deal = askForHand) {
  const [session, wanted] = [practice, { ...practice, ...changes }];
  if (wanted.unscored) tabMemory.set(`practice ${session.key}`, wanted); // a reload sends it again
  const played = await deal(wanted);
  const totals = played.scores ?? (await get(`scores/${session.key}`));
  if (session !== practice) return;
  [hand, scores] = [played, totals];
  tabMemory.set(`practice ${session.key}`, Object.assign(session, wanted, { unscored: false }));
  drawPractice();
  if (played.not_kept) complain(new Refusal(`That choice was not counted: ${played.not_kept}`));
}

/** From some nodes a hand can end before the user has had a decision, which is no practice. */
function dealHand(changes) {
  return playOn({ id: newId(), choices: [], ...changes }, async (wanted) => {
    for (let tries = 1; ; tries++) {
      wanted.seed = crypto.getRandomValues(new Uint32Array(1))[0];
      const played = await askForHand(wanted);
      if (!played.ending || tries === DEALS_TRIED) return played;
    }
  });
}

/** A move is for the hand that was on the screen when it was made, and never for the next. */
function onThisHand(move) {
  const seen = hand;
  inTurn(() => hand === seen && move());
}

const act = (action) =>
  action && onThisHand(() => playOn({ choices: [...practice.choices, action], unscored: true }));
const nextHand = () => onThisHand(dealHand);

async function askToStartOver() {
  const { decisions } = await get(`scores/${practice.key}`); // another tab may have added to them
  const words = `This removes the scores of ${count(decisions, "decision")}, and the list of mistakes, for good.`;
  ask("Start over?", el("p", {}, words), "Remove the scores", async () => {
    await request("DELETE", `scores/${practice.key}`);
    await inTurn(dealHand);
  });
}

function seatPlate(player, mine) {
  const { ending, stacks, bets, log } = hand;
  const cards = mine ? hand.hand : ending?.hands[player];
  const street = log.slice(log.findLastIndex((entry) => !entry.player) + 1);
  const last = street.findLast((entry) => seatIndex(entry.player) === player);
  const words = last ? actionName(last.step) : bets[player] > 0 && `Bet ${short(bets[player])}`;
  return el(
    "div",
    { class: `seat ${mine ? "mine" : "theirs"}` },
    holeCards(cards),
    el(
      "div",
      { class: "plate" },
      el("b", {}, `${mine ? "You" : "Solution"} · ${PLAYERS[player]}`),
      el("span", { class: "stack" }, `Stack ${short(stacks[player])}`),
      ending?.showdown && el("span", {}, capital(ending.showdown[player])),
    ),
    words && el("span", { class: "said" }, words),
  );
}

function outcomeText({ ending, seat }) {
  if (!ending.winner) return "The pot is split.";
  if (ending.showdown)
    return ending.winner === seat ? "You win the showdown." : "You lose the showdown.";
  return ending.winner === seat ? "The solution folds." : "You fold.";
}

/** What the hand has won or lost since the spot began, and how that adds up. */
function winnings({ ending, seat }) {
  const { won, taken, returned, rake, prizes_won: prizes } = ending;
  const user = seatIndex(seat);
  const staked = Number(short(taken[user] - won[user]));
  const back = returned.findIndex(Boolean);
  const parts = [
    taken[user] > 0 &&
      `You take ${short(taken[user])}${staked ? ` for the ${staked} that you put in` : ""}.`,
    !taken[user] &&
      (staked ? `You lose the ${staked} that you put in.` : "You have put nothing in."),
    back >= 0 &&
      `The uncalled ${short(returned[back])} goes back${back === user ? " to you" : ""}.`,
    rake > 0 && `The rake is ${short(rake)}.`,
    prizes && `Your prize equity changes by ${signed(chips(prizes[user]))}.`,
  ];
  const tone = won[user] > 0 ? "won gain" : won[user] < 0 ? "won error" : "won";
  return [
    el("b", { class: tone }, signed(short(won[user]))),
    el(
      "div",
      { class: "settled" },
      el("b", { class: "result" }, outcomeText(hand)),
      el("small", {}, parts.filter(Boolean).join(" ")),
    ),
  ];
}

function actionButtons() {
  if (hand.ending)
    return [
      winnings(hand),
      primary(["Next hand ", el("kbd", {}, "N")], nextHand, { "data-key": "move" }),
    ];
  return moveButtons(hand, Math.abs(hand.bets[0] - hand.bets[1]), act);
}

function practiceTools() {
  const explored = playableLines.get(app.id);
  const starts = [...new Set(["", practice.line, explored ?? ""])].map((line) => [
    line,
    line ? `From ${line.split("/").map(actionName).join(" › ")}` : "From the start",
  ]);
  return el(
    "div",
    { class: "tools" },
    modeChoice("solve"),
    el("span", { class: "heading" }, "Play as"),
    choice("Seat", { "": "Either", oop: PLAYERS[0], ip: PLAYERS[1] }, practice.seat, (seat) =>
      inTurn(() => dealHand({ seat })),
    ),
    dropdown("Start", starts, practice.line, (line) => inTurn(() => dealHand({ line }))),
    starts.length === 1 && el("small", {}, "To drill one node, open it in Explore and come back."),
    el("span", { class: "end" }, button("New hand", nextHand, { class: "button once" })),
  );
}

function drawPractice() {
  const user = seatIndex(hand.seat);
  const felt = el(
    "div",
    { class: "felt" },
    seatPlate(1 - user, false),
    middle(hand.board, short(hand.pot)),
    seatPlate(user, true),
  );
  const study = ({ line }) => studyInSolve(line, hand.hand);
  const context = { figure: chips, potName: DATA.potName, study };
  const reviews = hand.reviews.map((review, i) => reviewCard(review, i, context)).reverse();
  const nameOf = (player) => (player === hand.seat ? "You" : PLAYERS[seatIndex(player)]);
  const hadFocus = byId("practice").querySelector(".moves")?.contains(document.activeElement);
  show(
    byId("practice"),
    practiceTools(),
    el(
      "section",
      { class: "panel room" },
      app.details.tournament.length > 0 && facts(app.details.tournament, "facts tournament-facts"),
      felt,
      handLog(hand.log, nameOf, practice.line && lineText(practice.line)),
      el("div", { class: "moves" }, actionButtons()),
      currentSolve().quality.estimated &&
        el("small", {}, "This is a fast search, so EVs and scores on the flop are estimates."),
    ),
    el("aside", {}, reviewPanel(reviews), scoreSummary(scores, trying(askToStartOver))),
  );
  if (hadFocus) byId("practice").querySelector(".moves button").focus();
  byId("practice").dataset.line = hand.line;
  byId("practice").dataset.hand = `${practice.seed} ${practice.choices.length}`;
}

async function resumePractice() {
  const solve = currentSolve();
  if (app.screen !== "practice") return;
  if (isRunning(solve)) {
    [practice, hand] = [null, null];
    const words =
      "A hand is played against one fixed strategy, so practice begins when the solve stops.";
    return show(
      byId("practice"),
      el("div", { class: "tools" }, modeChoice("solve")),
      el("section", { class: "panel empty-note" }, heading("Still solving"), el("p", {}, words)),
    );
  }
  hand = null;
  const kept = practice?.solve === solve.id ? practice : tabMemory.get(`practice ${solve.key}`);
  practice = { seat: "", line: "", ...kept, solve: solve.id, key: solve.key };
  await (practice.iterations === solve.iterations
    ? playOn({})
    : dealHand({ iterations: solve.iterations, line: "" }));
}

export const practiceScreen = {
  title: "Practise",
  needsSolve: true,
  enter: () => inTurn(resumePractice),
  onNews: () =>
    (isRunning(currentSolve()) || practice?.iterations !== currentSolve().iterations) &&
    inTurn(resumePractice),
  onKey(event) {
    if (!isShortcut(event) || event.repeat || !hand) return;
    if (/^[1-9]$/.test(event.key)) act(hand.actions[event.key - 1]);
    if (event.key.toLowerCase() === "n") nextHand();
  },
};
