// Calls to the server, and what the browser keeps or downloads.

import { el } from "../view/common.js";

/** What the server refused, in its own words. */
export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

const GONE = "The app does not answer. If it was stopped, run “metacfr app” again.";

export async function request(method, path, query, body) {
  const address = `/api/${path}${query ? `?${new URLSearchParams(query)}` : ""}`;
  const response = await fetch(address, { method, body }).catch(() => {
    throw new Refusal(GONE, 0);
  });
  const fault = { error: "That failed. The app’s terminal says why." };
  const answer = await response.json().catch(() => fault);
  if (!response.ok || answer === fault) throw new Refusal(answer.error, response.status);
  return answer;
}

export const get = (path, query) => request("GET", path, query);
export const post = (path, body = {}) => request("POST", path, null, JSON.stringify(body));

/** Drafts outlast a reload. A browser that keeps nothing loses only that. */
export function remember(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    // Storage is full, or turned off.
  }
}

export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

export const fileName = (name) => name.match(/[\p{L}\p{N}]+/gu)?.join("-") ?? "spot";

export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
