// The dialog that lists the folder's drafts.

import { byId, el, show } from "../view/common.js";
import { get, post, request } from "./api.js";
import { draft, draftName, openDraft } from "./draft.js";
import { flush } from "./outbox.js";
import { ask, trying, whenText } from "./widgets.js";

export async function listDrafts() {
  const list = el("ul", { class: "drafts" });
  const removed = new Map(); // by id: the form, for as long as the dialog is open
  await flush();
  const drafts = (await get("drafts")).filter(({ id, edited }) => edited || id === draft.id);

  async function toggle(id) {
    if (removed.has(id)) {
      await post(`drafts/${id}`, { ...removed.get(id), writer: "" });
      removed.delete(id);
    } else {
      removed.set(id, await get(`drafts/${id}`));
      await request("DELETE", `drafts/${id}`);
    }
    show(list, drafts.map(row));
  }

  function row(each) {
    const [gone, open] = [removed.has(each.id), each.id === draft.id];
    const onclick = trying(() => {
      byId("question").close();
      return openDraft(each.id);
    });
    const entry = { class: "entry", type: "button", disabled: gone ? "" : null, onclick };
    const remove = { class: "link", type: "button", onclick: trying(() => toggle(each.id)) };
    return el(
      "li",
      {},
      el(
        "button",
        { ...entry, "data-key": `draft ${draftName(each)}` },
        el("b", {}, draftName(each)),
        el("small", {}, whenText(each.time)),
      ),
      open
        ? el("small", {}, "In use")
        : el("button", { ...remove, "data-key": `remove ${each.id}` }, gone ? "Restore" : "Remove"),
    );
  }

  show(list, drafts.map(row));
  const words = "Every spot that you have changed is kept in the folder until you remove it.";
  ask("Drafts", [el("p", { class: "hint" }, words), el("div", { class: "list" }, list)]);
}
