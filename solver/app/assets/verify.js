// The offer to measure what a search's whole strategy gives away.

import { button, el } from "../view/common.js";
import { post } from "./api.js";
import { refresh } from "./session.js";
import { isRunning, isVerifying } from "./status.js";
import { singly, trying } from "./widgets.js";

const COST =
  "Measures the exact exploitability by solving every turn. It takes as long as an exact solve " +
  "or longer, but little memory, and you can explore meanwhile.";

const verify = singly((id) => post(`solves/${id}/verify`).then(refresh));

export const canVerify = (solve) =>
  solve.quality.estimated &&
  solve.exploitability_pct === null &&
  solve.resumable &&
  !isRunning(solve) &&
  !isVerifying(solve);

export function verifyOffer(solve, { explained = false } = {}) {
  const start = button(
    "Verify",
    trying(() => verify(solve.id)),
    { title: COST },
  );
  return (
    canVerify(solve) && el("span", { class: "verify" }, start, explained && el("small", {}, COST))
  );
}
