// Calls to the server. A failure throws an Error whose message is for the user.

import { element } from "./dom.js";

/** The server did not refuse: it was away or it failed, so the same request may yet work. */
export class Outage extends Error {}

function unanswered() {
  throw new Outage("Espressivo does not answer. Is it still running?");
}

/** `read` names the method of Response that gives the body. */
async function ask(read, route, query = "", options = {}) {
  const response = await fetch(`api/${route}?${new URLSearchParams(query)}`, options).catch(unanswered);
  if (response.ok) return response[read]().catch(unanswered);
  const { error } = await response.json().catch(unanswered);
  throw response.status < 500 ? new Error(error) : new Outage(error);
}

export const askJson = (...request) => ask("json", ...request);
export const askBytes = (...request) => ask("arrayBuffer", ...request);

/** As `askJson`, and quicker for long arrays: they travel as the bytes of doubles. */
export const askPacked = async (route, query) => unpacked(await askJson(route, `${query}&packed=1`));

function unpacked(value) {
  if (typeof value?.packed === "string") {
    const text = atob(value.packed);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const doubles = new Float64Array(bytes.buffer);
    const numbers = new Array(doubles.length); // `Array.from` takes several times as long
    for (let i = 0; i < doubles.length; i++) numbers[i] = doubles[i];
    return numbers;
  }
  if (value && typeof value === "object" && typeof value[0] !== "number") for (const key of Object.keys(value)) value[key] = unpacked(value[key]);
  return value;
}

/** It is sent even if the tab closes meanwhile. */
export const tell = (route, values) => askJson(route, "", { method: "POST", body: JSON.stringify(values), keepalive: true });

export async function upload(route, file, maxBytes) {
  if (file.size > maxBytes) {
    throw new Error(`${file.name} is over the limit of ${Math.round(maxBytes / 1e6)} MB`);
  }
  const body = await file.arrayBuffer().catch(() => {
    throw new Error(`cannot read ${file.name}. Is it a folder?`);
  });
  return askJson(route, { name: file.name }, { method: "POST", body });
}

export async function download(route, query, name) {
  const href = URL.createObjectURL(await ask("blob", route, query));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
