// Small pieces of the page. Text only ever becomes text nodes. `element` is the report's, from gantt.js.

export const $ = (id) => document.getElementById(id);

export const tag = (name, className, ...children) => element(name, { className }, ...children.filter(Boolean));

export const fill = (holder, ...children) => holder.replaceChildren(...children.flat().filter(Boolean));

// The second click of a double click would meet a plan that nobody has looked at yet.
export const once = (act) => (event) => event.detail > 1 || act(event);

export const button = (text, act, className = "") =>
  element("button", { type: "button", className, onclick: once(act) }, text);

export const list = (items, className = "") =>
  items.length > 0 && tag("ul", className, ...items.map((item) => tag("li", "", ...[item].flat())));

export const folded = (title, content, open = false) =>
  content && element("details", { open }, tag("summary", "", title), content);

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const sentence = (text) => tag("p", "", text);

// A broken rule comes as "rule: where: why".
export function reasons(messages) {
  return messages.map((message) => {
    const [, rule, why] = message.match(/^([a-z-]+): ((?:line|order) .*)$/s) ?? [];
    return rule ? tag("p", "", tag("strong", "alert", `Rule “${rule}”: `), why) : sentence(message);
  });
}

export function tell(messages, isRefusal = false) {
  const box = $("message");
  box.hidden = !messages.length;
  box.className = isRefusal ? "refused" : "";
  fill(
    box,
    tag("div", "", ...reasons(messages)),
    button("OK", () => tell([])),
  );
}
