// The form's tournament: payouts, stacks and bounties, and what they make of this pot.

import { el, facts, show } from "../view/common.js";
import { undoable } from "./draft.js";
import { keyField, usualStack } from "./fields.js";
import { checkbox, heading } from "./widgets.js";

const LIST_HELP = "4x50 is four times 50";
const LISTS = {
  payouts: ["Payouts", "50, 30, 20", `The prizes left, from first place down. ${LIST_HELP}`],
  others: ["Other stacks", "none", `The chips of every other player left. ${LIST_HELP}`],
};
const BOUNTY_HELP =
  "Only a bounty that is won in this hand counts; ICMIZER also counts those of later hands. " +
  "For a progressive bounty, enter the half that is paid at once.";
const stakes = el("div", { class: "worth" });

/** `pairs` is what the server says of the form as it stands. */
export const drawStakes = (pairs) => show(stakes, pairs.length > 0 && facts(pairs));

export function tournamentFields(spot, changed) {
  const body = el("div", { class: "tournament" });
  const stackBox = () => document.querySelector('#setup [data-field="stack"]');
  let setAside; // so that switching off and on again loses nothing

  function setStack(value) {
    spot.stack = value;
    stackBox().value = value ?? "";
    stackBox().placeholder = usualStack(spot);
  }

  function draw() {
    const { icm } = spot;
    if (!icm) return show(body);
    icm.bounties ??= {};
    const row = (...fields) => el("div", { class: "fields" }, fields);
    const list = (key) => keyField(icm, key, LISTS[key], changed, `icm.${key}`);
    const both = (owner, field, label) =>
      ["oop", "ip"].map((key) =>
        keyField(owner, key, label(key.toUpperCase()), changed, `${field}.${key}`),
      );
    show(
      body,
      icm.curves
        ? el("small", { "data-field": "icm.curves" }, "The prizes come from the file’s curves.")
        : row(list("payouts"), list("others")),
      row(
        both(icm, "icm", (name) => [`${name} chips`, "", "Chips behind, without the pot"]),
        both(icm.bounties, "icm.bounties", (name) => [
          `Bounty on ${name}`,
          "none",
          `The prize for taking ${name}’s last chip`,
        ]),
      ),
      stakes,
      el("small", { class: "bounty-help" }, BOUNTY_HELP),
    );
  }

  /** The hand stays the same: the effective stack moves into the players' chips, and back. */
  function toggle(on) {
    if (on) {
      spot.icm = setAside ?? { oop: spot.stack, ip: spot.stack };
      setStack(undefined);
    } else {
      undoable("The tournament is taken out", "spot.icm", "spot.stack");
      [setAside, spot.icm] = [spot.icm, undefined];
      setStack(spot.stack ?? (Math.min(setAside.oop, setAside.ip) || undefined));
    }
    draw();
    changed();
  }

  draw();
  return el(
    "section",
    { class: "group" },
    heading("Tournament", checkbox("Play for prizes (ICM)", Boolean(spot.icm), toggle)),
    body,
    el("div", { class: "errors" }),
  );
}
