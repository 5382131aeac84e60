// Calls to the server, and what the browser keeps or downloads.

import { el } from "../view/common.js";

/** What the server refused, in its own words. */
export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** A browser that keeps nothing still works, until the page is loaded again. */
function memory(storage) {
  return {
    get(key) {
      try {
        return JSON.parse(storage().getItem(key));
      } catch {
        return null;
      }
    },
    set(key, value) {
      try {
        storage().setItem(key, JSON.stringify(value));
      } catch {
        // Storage is full, or turned off.
      }
    },
  };
}

// Unlike a cookie, neither is shown to another port. The user's work is in the folder, not here.
export const browserMemory = memory(() => localStorage);
export const tabMemory = memory(() => sessionStorage);

const GONE = "The app does not answer. If it was stopped, run “metacfr app” again.";
let token = new URLSearchParams(location.search).get("token") ?? browserMemory.get("token");
let accepted = false;

export async function request(method, path, query, body) {
  const address = `/api/${path}${query ? `?${new URLSearchParams(query)}` : ""}`;
  const headers = { Authorization: `Bearer ${encodeURIComponent(token)}` };
  const response = await fetch(address, { method, headers, body }).catch(() => {
    throw new Refusal(GONE, 0);
  });
  const stored = browserMemory.get("token");
  if (response.status === 401 && !accepted && stored && stored !== token) {
    token = stored; // the address was an old one, but another tab has had the new one
    return request(method, path, query, body);
  }
  if (response.ok && !accepted) browserMemory.set("token", token);
  accepted ||= response.ok;
  const fault = { error: "That failed. The app’s terminal says why." };
  const answer = await response.json().catch(() => fault);
  if (!response.ok || answer === fault) throw new Refusal(answer.error, response.status);
  return answer;
}

/** Whether another tab has been let in since this one was. */
export const hasNewerToken = () => (browserMemory.get("token") ?? token) !== token;

export const get = (path, query) => request("GET", path, query);
export const post = (path, body = {}) => request("POST", path, null, JSON.stringify(body));
export const newId = () => crypto.randomUUID().slice(-12);

export const fileName = (name) =>
  [...name]
    .slice(0, 60)
    .join("")
    .match(/[\p{L}\p{M}\p{N}]+/gu)
    ?.join("-") ?? "spot";

export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
