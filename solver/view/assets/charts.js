// Line charts: the convergence curve and the equity distribution.

import { short, svg } from "./common.js";
import { RANGE_COLOURS } from "./grid.js";

/** An axis is {low, high, ticks, label(value), title}; a series is {points, colour, dots}. */
function lineChart({ width, height, x, y, series, small }) {
  const [left, right, top, bottom] = [54, width - 18, 12, height - (small ? 22 : 42)];
  const across = (value) => left + ((right - left) * (value - x.low)) / (x.high - x.low);
  const up = (value) => bottom - ((bottom - top) * (value - y.low)) / (y.high - y.low);
  const text = (at, anchor, words) =>
    svg("text", { x: at[0], y: at[1], "text-anchor": anchor }, words);
  const draw = ({ points, colour, dots }) => [
    svg("polyline", {
      points: points.map(([a, b]) => `${across(a)},${up(b)}`).join(" "),
      stroke: colour,
    }),
    (dots ?? []).map((words, i) => {
      const place = {
        cx: across(points[i][0]),
        cy: up(points[i][1]),
        r: small ? 2.5 : 3.5,
        fill: colour,
      };
      return svg("circle", place, svg("title", {}, words));
    }),
  ];
  return svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": `${y.title} by ${x.title}`,
    },
    y.ticks.map((tick) => [
      svg("line", { x1: left, x2: right, y1: up(tick), y2: up(tick) }),
      text([left - 8, up(tick) + 4], "end", y.label(tick)),
    ]),
    x.ticks.map((tick) => [
      svg("line", { x1: across(tick), x2: across(tick), y1: top, y2: bottom }),
      text([across(tick), bottom + 17], "middle", x.label(tick)),
    ]),
    !small && text([(left + right) / 2, height - 5], "middle", x.title),
    series.map(draw),
  );
}

function ticks(low, high, step) {
  return Array.from({ length: Math.round((high - low) / step) + 1 }, (_, i) => low + i * step);
}

export function convergenceChart(curve, title, small = false) {
  // An exact solve reaches zero, which a logarithmic axis cannot show.
  const points = curve.map(([iteration, value]) => [iteration, Math.log10(Math.max(value, 1e-6))]);
  const low = Math.floor(Math.min(...points.map((point) => point[1])));
  const high = Math.max(low + 1, Math.ceil(Math.max(...points.map((point) => point[1]))));
  const last = Math.max(points.at(-1)[0], 1);
  const width = Math.min(760, innerWidth - 50); // its text shrinks with it, so it is drawn to fit
  const most = small || width < 500 ? 4 : 8;
  const decade = 10 ** Math.max(0, Math.floor(Math.log10(last / most)));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((size) => last / size <= most);
  const end = step * Math.ceil(last / step);
  const words = ([iteration, value]) => `${short(value, 3)}% after ${iteration} iterations`;
  return lineChart({
    ...(small ? { width: 262, height: 96, small } : { width, height: 0.74 * width }),
    x: { low: 0, high: end, ticks: ticks(0, end, step), label: String, title: "Iteration" },
    y: {
      low,
      high,
      ticks: ticks(low, high, 1).filter((_, i) => !small || high - low < 4 || i % 2 === 0),
      label: (power) => `${short(10 ** power)}%`,
      title,
    },
    series: [
      { points, colour: RANGE_COLOURS[0], dots: curve.length <= 60 ? curve.map(words) : null },
    ],
  });
}

export function equityChart(ranges) {
  const series = ranges.map((hands, player) => {
    let below = 0;
    const rising = hands.filter((hand) => hand.share).sort((a, b) => a.equity - b.equity);
    const points = rising.flatMap((hand) => [
      [below, hand.equity],
      [(below += hand.share), hand.equity],
    ]);
    return { points, colour: RANGE_COLOURS[player] };
  });
  const axis = { low: 0, high: 1, ticks: ticks(0, 1, 0.25), label: (share) => `${100 * share}%` };
  const [x, y] = [
    { ...axis, title: "Share of the range" },
    { ...axis, title: "Equity" },
  ];
  return lineChart({ width: 350, height: 236, x, y, series });
}
