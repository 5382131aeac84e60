// The sliders and boxes that share a hand's play among a decision's actions.

import { actionColours, actionName, button, el, short, show, sum, swatch } from "../view/common.js";

const tidy = (percentage) => Number(percentage.toFixed(6));

/** Percentages in these proportions that add up to `total`, and are whole as far as it allows. */
export function apportion(shares, total) {
  const exact = shares.map((share) =>
    sum(shares) ? (total * share) / sum(shares) : total / shares.length,
  );
  const parts = exact.map(Math.floor);
  const byRest = [...parts.keys()].sort((a, b) => exact[b] - parts[b] - (exact[a] - parts[a]));
  for (const i of byRest) parts[i] = tidy(parts[i] + Math.min(tidy(total - sum(parts)), 1));
  return parts;
}

/**
 * `typed` maps actions, by index, to the percentages that were entered, and those never move. The
 * others share the rest as they do in `base`. Gives null if that cannot make 100.
 */
function completed(base, typed) {
  const free = [...base.keys()].filter((i) => !typed.has(i));
  const rest = tidy(100 - sum([...typed.values()]));
  if (rest < 0 || (rest > 0 && !free.length) || Math.min(...typed.values()) < 0) return null;
  const shares = apportion(
    free.map((i) => base[i]),
    rest,
  );
  return base.map((_, i) => typed.get(i) ?? shares[free.indexOf(i)]);
}

/** `onChange` gets the percentages, or null while those that are typed cannot add up to 100. */
export function mixControls(actions, start, onChange) {
  const colours = actionColours(actions);
  const problem = el("p", { class: "error", role: "alert" });
  const typed = new Map();
  let [base, mix, sliding] = [start, start, null];

  function settle(except) {
    const whole = completed(base, typed);
    const total = short(sum([...typed.values()]));
    show(problem, !whole && `These add up to ${total}%. Give shares from 0 that add up to 100%.`);
    mix = whole ?? mix.map((share, i) => typed.get(i) ?? share);
    for (const [i, row] of rows.entries())
      for (const input of row.querySelectorAll("input")) if (input !== except) input.value = mix[i];
    onChange(whole);
  }

  function type(index, box) {
    if (sliding !== null) base = mix;
    if (sliding !== null || actions.length === 2) typed.clear(); // of two, the other is the rest
    sliding = null;
    if (box.value === "") typed.delete(index);
    else typed.set(index, Number(box.value));
    settle(box);
  }

  /** A slider moves all the others, whatever was typed in them. */
  function slide(index, share) {
    if (sliding !== index) base = mix.map((each) => Math.max(each, 0));
    sliding = index;
    typed.clear();
    typed.set(index, actions.length > 1 ? share : 100);
    settle();
  }

  const rows = actions.map((action, i) => {
    const name = actionName(action);
    const limits = { min: 0, max: 100, value: mix[i] };
    return el(
      "div",
      { class: "slider" },
      el("b", {}, swatch(colours[i]), name),
      el("input", {
        type: "range",
        ...limits,
        "aria-label": name,
        oninput: ({ target }) => slide(i, Number(target.value)),
      }),
      el("input", {
        type: "number",
        step: "any",
        ...limits,
        "aria-label": `${name}, percent`,
        oninput: ({ target }) => type(i, target),
        onblur: ({ target }) => target.value === "" && (target.value = mix[i]),
      }),
      "%",
      button("Always", () => slide(i, 100), { class: "link", "data-key": `always ${action}` }),
    );
  });
  return [rows.toReversed(), problem];
}
