// Opening files: from the folder, from the chooser, or dropped on the window.

import { SIDES, byId, el, noteList } from "../view/common.js";
import { Refusal, get, request } from "./api.js";
import { draft, editFile, resumeDraft, undoable } from "./draft.js";
import { app, openHand, startSolve, visit } from "./session.js";
import { ask, complain, primary, trying } from "./widgets.js";
import { sentence } from "./wording.js";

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

const takeRead = (read) => (read.range === undefined ? editFile(read) : askWhoseRange(read));

export async function openFile({ name, kind }) {
  if (kind === "save") await startSolve({ file: name }, `Opening ${name}…`);
  else if (kind === "table") await openHand({ file: name, line: "" });
  else await takeRead(await get("read", { name, ranges: 1 }));
}

/** A file from the user's own disk. A save is too large to send, so it must be in the folder. */
async function takeFile(file) {
  const { files, path, upload_limit: limit } = await get("folder");
  if (!file.name.endsWith(".mcfr") && file.size <= limit)
    return request("POST", "read", { name: file.name, ranges: 1 }, file).then(takeRead, (error) =>
      error.message.includes("`metacfr review`") ? app.screens.review.take([file]) : complain(error),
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
    if (chooser.files.length) await trying(takeFile)(chooser.files[0]);
    chooser.value = "";
  });
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.textContent = app.screens[app.screen].dropWords ?? "Drop a spot or a range to set it up";
    veil.hidden = false;
  });
  veil.addEventListener("dragleave", () => (veil.hidden = true));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.hidden = true;
    const { onDrop } = app.screens[app.screen];
    if (onDrop) trying(onDrop)(event.dataTransfer);
    else trying(takeFile)(event.dataTransfer.files[0]);
  });
}
