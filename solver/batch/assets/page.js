// The written page of a batch. Its address holds the line.

import { DATA, byId, show, warningList } from "../view/common.js";
import { batchView } from "./batch.js";

const ROOT = "root"; // in the address, where nothing stands for the line that the page opens at

const view = batchView({
  goTo(line) {
    history.pushState(null, "", `#${encodeURI(line || ROOT)}`);
    followAddress();
  },
});

async function followAddress() {
  const named = new URLSearchParams(`line=${location.hash.slice(1)}`).get("line");
  const asked = named === ROOT ? "" : named;
  const line = named && Object.hasOwn(DATA.lines, asked) ? asked : DATA.firstLine;
  if (await view.update(DATA, line)) document.body.dataset.line = line;
}

show(byId("count"), view.count);
show(byId("headline"), view.headline);
show(byId("warnings"), warningList(DATA.warnings));
show(byId("batch"), view.element);
addEventListener("popstate", followAddress);
followAddress();
