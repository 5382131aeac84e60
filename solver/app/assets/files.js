// Opening files: from the folder, from the chooser, or dropped on the window.

import { SIDES, byId, el, noteList } from "../view/common.js";
import { Refusal, get, request } from "./api.js";
import { draft, editFile, resumeDraft, undoable } from "./draft.js";
import { app, openHand, startSolve, visit } from "./session.js";
import { chosenFiles, droppedFiles } from "./uploads.js";
import { ask, complain, primary, trying } from "./widgets.js";
import { sentence } from "./wording.js";

const [FILES_LOOKED_AT, BYTES_LOOKED_AT] = [5, 8192]; // to tell hand histories from other files

function askWhoseRange({ name, range, notes }) {
  const give = async (player) => {
    byId("question").close();
    await resumeDraft();
    await visit("setup");
    undoable(`${player}’s range is now that of ${name}`, `spot.${player.toLowerCase()}`);
    draft.form.spot[player.toLowerCase()] = range;
    draft.onReplaced();
  };
  const option = (player) =>
    primary(
      `${player}’s range`,
      trying(() => give(player)),
      { type: "button" },
    );
  ask("Whose range is this?", [
    el("p", {}, `${name} holds a range. It goes into the spot that you are setting up.`),
    el("p", { class: "hint excerpt" }, range),
    notes.length > 0 && noteList(notes.map(sentence)),
    el("div", { class: "buttons either" }, SIDES.map(option)),
  ]);
}

const takeRead = (file) => (file.range === undefined ? editFile(file) : askWhoseRange(file));

export async function openFile({ name, kind }) {
  if (kind === "save") await startSolve({ file: name }, `Opening ${name}…`);
  else if (kind === "table") await openHand({ file: name, line: "" });
  else await takeRead(await get("read", { name, ranges: 1 }));
}

const read = ({ name }, content) => request("POST", "read", { name, ranges: 1 }, content);
const isForReview = (error) => error.message.includes("`metacfr review`");

async function hasHands(files) {
  for (const file of files.slice(0, FILES_LOOKED_AT)) {
    const start = () => read(file, file.slice(0, BYTES_LOOKED_AT)).then(() => false, isForReview);
    if (/\.zip$/i.test(file.name) || (await start())) return true;
  }
  return false;
}

/**
 * Files from the user's own disk. Hand histories all go to Review, and of others the first is
 * opened. A save is too large to send, so it must be in the folder.
 */
async function takeFiles(picked) {
  const { files, path, upload_limit: limit } = await get("folder");
  const [file, ...others] = picked.files;
  const review = () => app.screens.review.take(picked);
  if (!file || picked.hasFolder) return review();
  const [isSave, small] = [file.name.endsWith(".mcfr"), file.size <= limit];
  const plain = small && !others.length && !/\.zip$/i.test(file.name);
  if (!isSave && !plain && (await hasHands(picked.files))) return review();
  if (!isSave && small)
    return read(file, file).then(takeRead, (error) =>
      isForReview(error) ? review() : complain(error),
    );
  const found = files.find(({ name, bytes }) => name === file.name && bytes === file.size);
  if (found) return openFile(found);
  throw new Refusal(
    `A saved solve or a large file is opened where it lies. Put ${file.name} in ${path}.`,
  );
}

export function acceptFiles() {
  const [chooser, veil] = [byId("chooser"), byId("drop")];
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  chooser.addEventListener("change", async () => {
    if (chooser.files.length) await trying(takeFiles)(chosenFiles(chooser));
    chooser.value = "";
  });
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.textContent =
      app.screens[app.screen].dropWords ?? "Drop a spot, a range or hand histories";
    veil.hidden = false;
  });
  veil.addEventListener("dragleave", () => (veil.hidden = true));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.hidden = true;
    const { onDrop = takeFiles } = app.screens[app.screen];
    trying(async () => onDrop(await droppedFiles(event.dataTransfer)))();
  });
}
