// The locks that a solve holds, and the changes to them that wait in the folder to be solved.

import { actionName, button, el, short } from "../view/common.js";
import { get, newId } from "./api.js";
import { flush, keep, unsent } from "./outbox.js";
import { app } from "./session.js";
import { count, lineText, offer } from "./widgets.js";
import { capital } from "./wording.js";

const OWN_LISTED = 12; // for each line

let changes = {}; // by id: a new lock, or {drop} with the index of the solve's own
let [loadedKey, edits] = [null, 0];

/** Another tab may have added to them. */
export async function loadChanges(key) {
  const before = edits;
  await flush();
  const kept = await get(`locks/${key}`);
  if (key === loadedKey && edits !== before) return;
  for (const { id, change } of unsent(`locks ${key}`)) kept[id] = change;
  [changes, loadedKey] = [kept, key];
}

/** Null takes the change with this id back. */
export function setChange(id, change, key = loadedKey) {
  edits++;
  if (key === loadedKey) changes[id] = change;
  keep(`locks ${key} ${id}`, `locks/${key}`, { id, change });
}

export const newLockId = () => `lock-${Date.now()}-${newId()}`; // which sorts by age
export const hasChanges = () => Object.values(changes).some(Boolean);
export const changeOf = (id) => changes[id];

/** A lock in which each hand has its own mix, which is how the other hands are held. */
export const isHold = (lock) => Object.values(lock.strategy).some(Array.isArray);

const spelling = ({ hands }) => hands?.replaceAll(" ", "").toLowerCase();
const overrules = (newer, older) =>
  newer.line === older.line &&
  (!newer.hands ||
    spelling(newer) === spelling(older) ||
    older.combos?.every((combo) => newer.combos?.includes(combo)));

/**
 * Every lock, in the order of a spot file, where the first to name a hand decides. One that is
 * `own` may be `dropped`, and any may be `overruled` by a newer one.
 */
export function listedLocks() {
  const added = Object.entries(changes)
    .filter(([, change]) => change?.strategy)
    .map(([id, lock]) => ({ ...lock, id }))
    .sort((a, b) => (a.id < b.id ? 1 : -1));
  const own = app.details.locks.map((lock, index) => ({
    ...lock,
    id: `own-${index}`,
    own: true,
    index,
    dropped: Boolean(changeOf(`own-${index}`)),
  }));
  const chosen = added.filter((lock) => !isHold(lock));
  return [...chosen, ...own, ...added.filter(isHold)].map((lock, place) => ({
    ...lock,
    overruled: chosen.slice(0, place).some((newer) => overrules(newer, lock)),
  }));
}

export const locksInForce = () => listedLocks().filter((lock) => !lock.dropped && !lock.overruled);

export function setDropped(lock, dropped) {
  setChange(lock.id, dropped ? { drop: lock.index } : null);
}

function handsText(lock, among) {
  if (!isHold(lock)) return capital(lock.hands?.replace(/, ?/g, ", ") ?? "all hands");
  return among > 1 ? "Other hands" : count(lock.hands.split(",").length, "combo");
}

function playText(lock) {
  if (lock.dropped) return "To be unlocked";
  if (lock.overruled) return "Overruled by a newer lock";
  if (isHold(lock)) return lock.own ? "Held, each at its own mix" : "Held as they play now";
  const part = ([action, share]) => `${actionName(action)} ${short(100 * share)}%`;
  return Object.entries(lock.strategy).map(part).join(" · ");
}

/** What the solve holds is listed apart from what is not solved yet. */
export function lockList(redraw) {
  const locks = listedLocks();
  const remove = (lock) => {
    const [key, change] = [loadedKey, changes[lock.id]];
    if (lock.own) return setDropped(lock, true);
    setChange(lock.id, null);
    offer("The lock is removed.", "Undo", () => {
      setChange(lock.id, change, key);
      redraw();
    });
  };
  const row = (what, how, some) => {
    const act = (change) => () => {
      for (const lock of some) change(lock);
      redraw();
    };
    const dropped = some.every((lock) => lock.dropped);
    const cross = { class: "dismiss", "aria-label": `Remove the lock on ${what}` };
    return el(
      "li",
      { class: dropped || some[0].overruled ? "lock off" : "lock" },
      el("div", {}, el("b", { title: what }, what), el("span", {}, how)),
      dropped
        ? button(
            "Restore",
            act((lock) => setDropped(lock, false)),
            { class: "link" },
          )
        : el("button", { ...cross, onclick: act(remove) }, "×"),
    );
  };
  const atLine = (line, here) => {
    const among = locks.filter((lock) => lock.line === line).length;
    const rest = here[0].own ? here.slice(OWN_LISTED) : [];
    return [
      el("li", { class: "place" }, lineText(line)),
      here
        .slice(0, here.length - rest.length)
        .map((lock) => row(handsText(lock, among), playText(lock), [lock])),
      rest.length > 0 && row(`${rest.length} more`, "", rest),
    ];
  };
  const part = (kind, title, some) =>
    some.length > 0 && [
      el("h3", { class: "heading" }, title),
      el(
        "ul",
        { class: kind },
        [...Map.groupBy(some, (lock) => lock.line)].map((entry) => atLine(...entry)),
      ),
    ];
  const [added, own] = [false, true].map((is) => locks.filter((lock) => Boolean(lock.own) === is));
  return [
    part("new-locks", "New, and not solved yet", added),
    part("held-locks", "In this solve", own),
    !own.length && el("p", { class: "hint" }, "This solve holds no locks."),
  ];
}
