// Keeping up with the server. The page asks again and again rather than hold a stream open,
// because a browser allows only six connections to one server, however many windows share them.

import { byId, show } from "../view/common.js";
import { hasNewerToken } from "./api.js";
import { flush } from "./outbox.js";
import { app, refresh } from "./session.js";
import { isRunning, isVerifying } from "./status.js";
import { complain, pause } from "./widgets.js";

const [BUSY_MILLISECONDS, IDLE_MILLISECONDS] = [150, 1000];

/** Says how to get in, until another tab of this browser has got in. */
export async function waitOutside() {
  for (const dialog of document.querySelectorAll("dialog[open]")) dialog.close();
  document.body.classList.add("outside");
  document.body.dataset.screen = app.screen = "outside";
  byId("outside").hidden = false;
  while (!hasNewerToken()) await pause(250);
  location.reload();
}

export async function listen() {
  let [asked, unreachable] = [performance.now(), false];
  for (;;) {
    await pause(BUSY_MILLISECONDS);
    const due =
      app.solves.some((solve) => isRunning(solve) || isVerifying(solve)) ||
      performance.now() > asked + IDLE_MILLISECONDS;
    if (document.hidden || !due) continue;
    try {
      await refresh();
      await flush();
      if (unreachable) show(byId("alert"));
      unreachable = false;
    } catch (error) {
      if (error.status === 401) return waitOutside();
      if (!unreachable) complain(error);
      unreachable = true;
      await pause(IDLE_MILLISECONDS);
    }
    asked = performance.now();
  }
}
