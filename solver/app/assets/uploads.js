// Sending hand histories, and the list of those that were sent.

import { button, el, noteList } from "../view/common.js";
import { Refusal, newId, post, request } from "./api.js";
import { ask, bytesText, count, trying, whenText } from "./widgets.js";
import { sentence } from "./wording.js";

const REQUESTS_AT_ONCE = 3; // a browser allows six, and the page needs some

const isHidden = (path) => /(^|\/)(\.|__MACOSX)/.test(path);

async function filesUnder(entry) {
  if (isHidden(entry.name)) return [];
  if (entry.isFile) return [await new Promise((found, failed) => entry.file(found, failed))];
  const [reader, files] = [entry.createReader(), []];
  const more = () => new Promise((found, failed) => reader.readEntries(found, failed));
  for (let entries; (entries = await more()).length;)
    files.push(...(await Promise.all(entries.map(filesUnder))).flat());
  return files;
}

const nameOf = (names) => names[0] + (names.length > 1 ? ` and ${names.length - 1} more` : "");

/** The files of a drop, with all that is under its folders. It must be called during the drop. */
export async function droppedFiles(transfer) {
  const [loose, items] = [
    [...transfer.files],
    [...transfer.items].filter(({ kind }) => kind === "file"),
  ];
  const entries = items.map((item) => item.webkitGetAsEntry());
  const hasFolder = entries.some((entry) => entry?.isDirectory);
  const files = hasFolder ? (await Promise.all(entries.map(filesUnder))).flat() : loose;
  return { files, name: nameOf(loose.map((file) => file.name)), hasFolder };
}

export function chosenFiles({ files: chosen }) {
  const folder = chosen[0].webkitRelativePath.split("/")[0];
  const files = [...chosen].filter(
    (file) => !isHidden(file.webkitRelativePath.slice(folder.length)),
  );
  return { files, name: folder || nameOf(files.map((file) => file.name)) };
}

export const limitText = ({ bytes, files }) => `${bytesText(bytes)} and ${count(files, "file")}`;

/** Gives how many of the files were new. `onSent(bytes, total)` follows its progress. */
export async function sendFiles({ files, name }, limits, onSent) {
  const [id, bytes] = [newId(), files.reduce((total, file) => total + file.size, 0)];
  if (!files.length) throw new Refusal(`${name} has no files.`);
  if (bytes > limits.bytes || files.length > limits.files)
    throw new Refusal(
      `That is ${limitText({ bytes, files: files.length })}, and an upload may have ` +
        `${limitText(limits)}. Send the hands in several, or as a zip archive.`,
    );
  const waiting = [...files.entries()].reverse();
  let sent = 0;
  async function sendNext() {
    for (let next; (next = waiting.pop());) {
      const [number, file] = next;
      for (let offset = 0; !offset || offset < file.size; offset += limits.piece) {
        const piece = await file
          .slice(offset, offset + limits.piece)
          .arrayBuffer()
          .catch(() => {
            throw new Refusal(
              `${file.name} could not be read. If it has just changed, add it again.`,
            );
          });
        const query = { file: number, name: file.name, offset };
        await request("POST", `review/uploads/${id}/piece`, query, piece);
        onSent((sent += piece.byteLength), bytes);
      }
    }
  }
  const warn = (event) => event.preventDefault();
  addEventListener("beforeunload", warn);
  try {
    onSent(0, bytes);
    await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, sendNext));
    return (await post(`review/uploads/${id}`, { name, bytes })).new_files;
  } finally {
    waiting.length = 0;
    removeEventListener("beforeunload", warn);
  }
}

/** Asks whose hands they are, and for the prizes. `changed` is called once that is kept. */
export function askAboutUpload({ id, name, hero, payouts, players = [] }, changed) {
  const who = el("input", { value: hero ?? "", placeholder: "The player whom the files mark" });
  const prizes = el("input", {
    value: payouts?.join(", ") ?? "",
    placeholder: "None: grade in chips",
  });
  const pick = (player) => button(player, () => (who.value = player), { type: "button" });
  const content = [
    el("label", { class: "field" }, "Your name in these hands", who),
    players.length > 0 && el("div", { class: "names" }, players.map(pick)),
    el("label", { class: "field" }, "The prizes of its tournaments, as in 50, 30, 20", prizes),
  ];
  ask(name, content, "Grade", async () => {
    await post(`review/uploads/${id}/settings`, { hero: who.value, payouts: prizes.value.trim() });
    await changed();
  });
}

export function listUploads(uploads, limits, changed) {
  const remove = (upload) => {
    const words = `The app’s copy of ${upload.name} is deleted, and its hands leave the totals. Your own files stay.`;
    ask("Remove these hands?", el("p", {}, words), "Remove", async () => {
      await request("DELETE", `review/uploads/${upload.id}`);
      await changed();
    });
  };
  const row = (upload) => {
    const { id, name, time, files, hands, hero, payouts, error, warnings } = upload;
    const about = [
      whenText(time),
      count(files, "file"),
      hands !== null && count(hands, "hand"),
      hero && `as ${hero}`,
      payouts && "for prizes",
    ];
    const action = (label, act) =>
      button(label, trying(act), { type: "button", class: "link", "data-key": `${label} ${id}` });
    return el(
      "li",
      {},
      el("b", {}, name),
      action("Player and prizes", () => askAboutUpload(upload, changed)),
      action("Remove", () => remove(upload)),
      el("small", {}, about.filter(Boolean).join(" · ")),
      error && el("p", { class: "error" }, uploadFault(upload)),
      warnings.length > 0 &&
        el("details", {}, el("summary", {}, "Files passed over"), noteList(warnings)),
    );
  };
  ask("Your uploads", [
    el("ul", { class: "uploads" }, uploads.map(row)),
    el("p", { class: "hint" }, `An upload may have ${limitText(limits)}.`),
  ]);
}

export function uploadFault({ error, hero, players }) {
  if (!players.length) return sentence(error);
  return hero
    ? `${hero} is in none of these hands.`
    : "These files do not say which player you are.";
}
