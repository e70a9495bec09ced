// The lines to use, a new order, the downloads, and the answer to a question.
import { $, button, fill, list, sentence, tag } from "./parts.js";
import { address } from "./server.js";

for (const close of document.querySelectorAll("dialog .close")) close.onclick = () => close.closest("dialog").close();

export function chooseLines({ case: { lines }, plan }) {
  const used = new Set(plan?.chart.rows.filter((row) => row.used).map(({ line }) => line) ?? lines);
  const box = (value) =>
    tag("label", "", element("input", { type: "checkbox", value, checked: used.has(value) }), " ", value);
  fill($("line-list"), lines.map(box));
  $("choosing").showModal();
}

export function chosenLines() {
  if ($("lines").value !== "chosen") return $("lines").value === "all" ? "all" : null;
  return [...$("line-list").querySelectorAll(":checked")].map(({ value }) => value);
}

export function askForOrder({ case: { unit, choices } }) {
  const typed = Object.fromEntries(new FormData($("new-order")));
  const field = (name, label, properties) => {
    const input = element("input", {
      id: `new-${name}`,
      name,
      value: typed[name] ?? "",
      autocomplete: "off",
      ...properties,
    });
    input.setAttribute("list", `${name}-choices`);
    const options = (choices[name] ?? []).map((value) => element("option", { value }));
    return [
      element("label", { htmlFor: input.id }, label),
      input,
      element("datalist", { id: `${name}-choices` }, ...options),
    ];
  };
  const optional = (name, label) =>
    choices[name].length ? field(name, label, { placeholder: "only for a new reference" }) : [];
  fill(
    $("order-fields"),
    field("reference", "Reference", { required: true }),
    field("quantity", `Quantity (${unit})`, { required: true, inputMode: "decimal" }),
    field("name", "Order", { placeholder: "new order" }),
    optional("colour", "Colour"),
    optional("mould", "Mould"),
    optional("product", "Product"),
  );
  $("promising").showModal();
}

export function offerDownloads({ downloads, revision }, save) {
  const link = (name) =>
    element("a", { href: address("download", { revision, name }), download: name, onclick: save }, name);
  fill(
    $("download-list"),
    downloads.map(([name, use]) => tag("li", "", link(name), tag("span", "soft", use))),
  );
  $("downloads").showModal();
}

// `close` is given the command that follows: to take the offer, or not.
export function showAnswer(answer, close) {
  const dialog = $("answer");
  if (!answer) return dialog.close();
  if (dialog.open) return;
  const take = answer.action && button(answer.action, () => close("accept"), "primary");
  const sections = answer.sections.flatMap(({ text, items }) => [sentence(text), list(items)]);
  const leave = Object.assign(
    button("Close", () => close("dismiss")),
    { autofocus: true },
  );
  fill(dialog, tag("h2", "", answer.title), sections, tag("p", "actions", take, leave));
  dialog.oncancel = (event) => (event.preventDefault(), close("dismiss"));
  dialog.showModal();
}
