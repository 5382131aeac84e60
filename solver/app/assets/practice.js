// The practice screen: a table at which the user plays hands against the solution.

import {
  PLAYERS,
  actionColours,
  actionName,
  button,
  byId,
  cardFace,
  choice,
  el,
  fixed,
  short,
  show,
  splitCards,
} from "../view/common.js";
import { isShortcut } from "../view/explorer.js";
import { post, recall, remember } from "./api.js";
import { addScore, noScores, reviewCard, scoreSummary } from "./scores.js";
import { app, currentSolve, isRunning, lastLines } from "./session.js";
import { dropdown, heading, lineText, primary, sentence, trying, working } from "./widgets.js";

// Kept by the browser: {solve, iterations, seat, line, seed, choices, scores}.
let practice = null;
let hand = null; // the server's account of the hand so far
let turn = Promise.resolve(); // moves wait for each other, so that fast typing keeps its order

const inTurn = (move) => (turn = turn.then(trying(move)));
const seatIndex = (seat) => ["oop", "ip"].indexOf(seat);

async function playOn(changes) {
  const session = practice;
  const { solve, seed, seat, line, choices } = { ...session, ...changes };
  const slow = currentSolve().method === "search" ? "Solving the turn…" : "Dealing…";
  const played = await working(
    slow,
    post(`solves/${solve}/practice`, { seed, seat: seat || null, line, choices }),
  );
  if (session !== practice) return;
  if (changes.choices?.length)
    addScore(session.scores, played.reviews.at(-1), played.hand, choices.length === 1);
  hand = played;
  remember(`practice ${solve}`, Object.assign(session, changes));
  drawPractice();
}

const dealHand = (changes) =>
  playOn({ seed: crypto.getRandomValues(new Uint32Array(1))[0], choices: [], ...changes });
const act = (action) =>
  hand?.actions.includes(action) && playOn({ choices: [...practice.choices, action] });

function seatPlate(player, mine) {
  const { ending, stacks, bets, log } = hand;
  const cards = mine ? hand.hand : ending?.hands[player];
  const street = log.slice(log.findLastIndex((entry) => !entry.player) + 1);
  const last = street.findLast((entry) => seatIndex(entry.player) === player);
  const faces = cards
    ? splitCards(cards).map(cardFace)
    : [0, 1].map(() => el("span", { class: "card back" }));
  const words = last ? actionName(last.step) : bets[player] > 0 && `Bet ${short(bets[player])}`;
  return el(
    "div",
    { class: `seat ${mine ? "mine" : "theirs"}` },
    el("span", { class: "cards" }, faces),
    el(
      "div",
      { class: "plate" },
      el("b", {}, `${mine ? "You" : "Solution"} · ${PLAYERS[player]}`),
      el(
        "span",
        {},
        ending?.showdown ? sentence(ending.showdown[player]) : `Stack ${short(stacks[player])}`,
      ),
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

function actionButtons() {
  if (hand.ending)
    return [
      el("b", { class: "result" }, outcomeText(hand)),
      primary(["Next hand ", el("kbd", {}, "N")], () => inTurn(dealHand), { "data-key": "move" }),
    ];
  const colours = actionColours(hand.actions);
  const toCall = Math.abs(hand.bets[0] - hand.bets[1]);
  const asked = hand;
  return hand.actions.map((action, i) => {
    const share = hand.pot_shares[i];
    const aside = action === "call" ? short(toCall) : share > 0 && `${fixed(100 * share, 0)}% pot`;
    const onclick = () => inTurn(() => hand === asked && act(action)); // a double click is one choice
    return el(
      "button",
      { class: "move", style: { borderColor: colours[i] }, "data-key": `move ${action}`, onclick },
      el("kbd", {}, i + 1),
      el("b", {}, actionName(action)),
      el("small", {}, aside),
    );
  });
}

function practiceTools() {
  const explored = lastLines.get(app.id);
  const starts = [...new Set(["", practice.line, explored ?? ""])].map((line) => [
    line,
    line ? `From ${line.split("/").map(actionName).join(" › ")}` : "From the start",
  ]);
  return el(
    "div",
    { class: "tools" },
    el("span", { class: "heading" }, "Play as"),
    choice("Seat", { "": "Either", oop: "OOP", ip: "IP" }, practice.seat, (seat) =>
      inTurn(() => dealHand({ seat })),
    ),
    dropdown("Start", starts, practice.line, (line) => inTurn(() => dealHand({ line }))),
    starts.length === 1 && el("small", {}, "To drill one node, open it in Explore and come back."),
    el(
      "span",
      { class: "end" },
      button("New hand", () => inTurn(dealHand)),
    ),
  );
}

function drawPractice() {
  const user = seatIndex(hand.seat);
  const blanks = Array.from({ length: 5 - hand.board.length }, () =>
    el("span", { class: "card blank" }),
  );
  const entry = ({ player, step }) =>
    el(
      "li",
      { class: player === hand.seat ? "mine" : null },
      player
        ? [
            el("small", {}, `${player === hand.seat ? "You" : player.toUpperCase()} `),
            actionName(step),
          ]
        : cardFace(step),
    );
  const felt = el(
    "div",
    { class: "felt" },
    seatPlate(1 - user, false),
    el(
      "div",
      { class: "centre" },
      el("span", { class: "pot" }, `Pot ${short(hand.pot)}`),
      el("span", { class: "cards" }, hand.board.map(cardFace), blanks),
    ),
    seatPlate(user, true),
  );
  const reviews = hand.reviews.map((review, i) => reviewCard(review, hand.hand, i)).reverse();
  const reset = () => inTurn(() => dealHand({ scores: noScores() }));
  const hadFocus = byId("practice").querySelector(".moves")?.contains(document.activeElement);
  show(
    byId("practice"),
    el(
      "section",
      { class: "panel room" },
      practiceTools(),
      felt,
      el(
        "ol",
        { class: "log", "aria-label": "The hand so far" },
        practice.line && el("li", {}, lineText(practice.line)),
        hand.log.map(entry),
      ),
      el("div", { class: "moves" }, actionButtons()),
      currentSolve().method === "search" &&
        el("small", {}, "This is a fast search, so EVs and scores on the flop are estimates."),
    ),
    el(
      "aside",
      {},
      el(
        "section",
        { class: "panel reviews", "aria-live": "polite" },
        reviews.length
          ? reviews
          : el(
              "p",
              { class: "message" },
              "Choose an action. It is scored by the EV that it loses against the best one, whoever wins the hand.",
            ),
      ),
      scoreSummary(practice.scores, reset),
    ),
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
      el("section", { class: "panel empty-note" }, heading("Still solving"), el("p", {}, words)),
    );
  }
  if (hand && practice.solve === solve.id && practice.iterations === solve.iterations)
    return drawPractice();
  hand = null;
  practice = recall(`practice ${solve.id}`) ?? {
    solve: solve.id,
    seat: "",
    line: "",
    scores: noScores(),
  };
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
    if (!isShortcut(event) || !hand) return;
    if (/^[1-9]$/.test(event.key)) inTurn(() => act(hand?.actions[event.key - 1]));
    if (event.key.toLowerCase() === "n") inTurn(dealHand);
  },
};
