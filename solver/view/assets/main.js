// The page of one solve, which carries all its blocks in DATA.

import { DATA, byId, cardFace, el, facts, show, unpack, warningList } from "./common.js";
import { startExplorer } from "./explorer.js";
import { cardPicker, nextStreet } from "./line.js";
import { isCard, streetsFrom } from "./model.js";
import { enqueue, followAddress } from "./state.js";

function readStreet(line) {
  if (!Object.hasOwn(DATA.streets, line)) return undefined;
  return {
    street: DATA.streets[line],
    board: DATA.boards[line.split("/").filter(isCard).join("")],
  };
}

async function deal(node, depth, taken) {
  const packed = DATA.runouts[node.line];
  if (packed) return cardPicker(node, depth, taken, await unpack(packed));
  const missing = `The ${nextStreet(node)} is not in this page. `;
  return el("p", { class: "panel message" }, missing, DATA.leftOut);
}

startExplorer({
  streets: streetsFrom(readStreet),
  deal,
  onDraw: (node) => show(byId("board"), node.board.map(cardFace)),
});
addEventListener("popstate", () => enqueue(followAddress));
show(byId("headline"), facts([...DATA.stakes, ...DATA.headline]));
show(byId("left-out"), DATA.leftOut);
show(byId("warnings"), warningList(DATA.warnings));
enqueue(followAddress);
