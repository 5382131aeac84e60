// The written page of a review. Its address is a hand's place in the list and a step, as in #3/2.

import { DATA, byId, show, unpack, warningList } from "../view/common.js";
import { whole } from "./hand_list.js";
import { reviewView } from "./review.js";

const unpacked = new Map();

async function unpackHand(key) {
  const block = Math.floor((key - 1) / DATA.handsABlock);
  if (!unpacked.has(block)) unpacked.set(block, unpack(DATA.blocks[block]));
  return (await unpacked.get(block)).hands[(key - 1) % DATA.handsABlock];
}

async function startReview() {
  const data = await unpack(DATA.list);
  const view = reviewView({
    load: unpackHand,
    go: (key, step) => (location.hash = [key, step].filter((part) => part !== null).join("/")),
  });
  const followHash = async () => {
    const address = location.hash.slice(1);
    const [key, step] = address.split("/");
    await view.open(data.hands[key - 1]?.key ?? null, Number.parseInt(step));
    document.body.dataset.line = address;
  };
  const { ok, partly, hands } = data.summary;
  show(byId("count"), `Review of ${whole(ok + partly)} of ${whole(hands)} hands`);
  show(byId("warnings"), warningList(DATA.warnings));
  show(byId("review"), view.element);
  view.update(data);
  addEventListener("keydown", view.onKey);
  addEventListener("hashchange", followHash);
  await followHash();
}

startReview();
