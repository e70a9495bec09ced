// Requests to the server, which knows every rule. All addresses are relative, and so carry the token.

const GONE = "The board has been closed. Your work is saved: start cpsched board again, and use its new address.";

export class Refusal extends Error {
  constructor(messages, isStale = false) {
    super(messages.join("\n"));
    Object.assign(this, { messages, isStale });
  }
}

async function ask(address, options) {
  const response = await fetch(address, options).catch(() => null);
  if (!response || response.status === 403) throw new Refusal([GONE]);
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type") === "application/json";
  throw new Refusal(isJson ? (await response.json()).errors : [await response.text()], response.status === 409);
}

export const address = (path, query = {}) => `${path}?${new URLSearchParams(query)}`;

const parsed = (response) => response.json();

export const get = (path, query) => ask(address(path, query)).then(parsed);

export const post = (path, body) =>
  ask(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }).then(
    parsed,
  );

export const upload = (role, file) =>
  ask(address(`upload/${role}`, { name: file.name }), { method: "POST", body: file }).then(parsed);

// A plain link would save a refusal as the file.
export async function saved(href, download) {
  const copy = URL.createObjectURL(await (await ask(href)).blob());
  element("a", { href: copy, download }).click();
  setTimeout(() => URL.revokeObjectURL(copy), 60_000);
}
