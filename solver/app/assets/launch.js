// The foot of the form: the choice of a method, when the solve will stop, and the Solve button.

import { button, el, show } from "../view/common.js";
import { draft, keepDraft } from "./draft.js";
import { keyField } from "./fields.js";
import { bytesText, count } from "./widgets.js";
import { sentence } from "./wording.js";

const methodList = el("div", { class: "methods", role: "group", "aria-label": "Method" });
const limitsText = el("small", { class: "limits" });
export const verdict = el("div", { class: "errors" });
let target;

export function chosenMethod({ search, proposed }) {
  const { method } = draft.form;
  return method === "exact" || (method && search && !search.refusal) ? method : proposed;
}

export function launchPanel(solveButton, changed) {
  const about = ["Stop at, % of the pot", "", "How far from equilibrium the solve may end"];
  target = keyField(draft.form.options, "target", about, changed);
  return el(
    "section",
    { class: "panel launch group" },
    methodList,
    verdict,
    el("div", { class: "go" }, el("div", { class: "stopping" }, target, limitsText), solveButton),
  );
}

/** A limit of iterations or seconds takes the place of the usual target. */
function drawLimits(usual) {
  const { target: given, iterations, time } = draft.form.options;
  const limits = [
    iterations !== undefined && count(Number(iterations), "iteration"),
    time !== undefined && count(Number(time), "second"),
  ].filter(Boolean);
  target.lastChild.placeholder = limits.length ? "none" : usual;
  const start = given ? "or sooner, after" : "No target: it stops after";
  show(limitsText, limits.length > 0 && `${start} ${limits.join(" or ")}`);
}

export function drawWanting(fields) {
  const link = (field) => button(field.ariaLabel, () => field.focus(), { class: "link" });
  const words = fields.length
    ? ["Still to fill in or mend: ", fields.map(link)]
    : "Not yet ready to solve.";
  show(methodList, el("p", { class: "message" }, words));
  show(limitsText);
  target.lastChild.placeholder = "";
}

/** `onReady` is told whether the chosen method can start. */
export function drawMethods(size, onReady) {
  const { search, fits } = size;
  const chosen = chosenMethod(size);
  const tile = (method, title, memory, words, refused) => {
    const onclick = () => {
      draft.form.method = method;
      keepDraft();
      drawMethods(size, onReady);
    };
    const attributes = {
      class: "method",
      "data-key": `method ${method}`,
      "aria-pressed": method === chosen,
      disabled: refused ? "" : null,
      onclick,
    };
    const proposed = search && method === size.proposed;
    return el(
      "button",
      attributes,
      el("b", {}, title, proposed && el("span", { class: "proposed" }, "Proposed")),
      el("span", { class: method === "exact" && !fits ? "memory error" : "memory" }, memory),
      el("small", {}, words),
    );
  };
  const [needed, free] = [size.total_bytes, size.free_bytes].map(bytesText);
  const fastTile = ({ refusal, total_bytes: bytes }) =>
    tile(
      "search",
      "Fast",
      refusal ? "Not for this spot" : `${bytesText(bytes)} of memory`,
      refusal
        ? sentence(refusal.replace(/^\w+: /, ""))
        : "Approximate: a network stands in for each turn until you open it",
      refusal,
    );
  show(
    methodList,
    search && fastTile(search),
    tile(
      "exact",
      "Exact",
      fits ? `${needed} of ${free} free` : `Needs ${needed}; ${free} is free`,
      "Every turn and river at once, with true exploitability",
    ),
  );
  const fast = chosen !== "exact" && search;
  drawLimits((fast || size).target);
  show(
    verdict,
    fast && fast.warnings.map((doubt) => el("p", { class: "warning" }, sentence(doubt))),
  );
  onReady(Boolean(fast || fits));
}
