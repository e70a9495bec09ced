// How the workbook was read, or its faults; and earlier work.
import { $, button, counted, fill, folded, list, sentence, tag } from "./parts.js";

function faultTable(faults) {
  const row = (cell, ...texts) => tag("tr", "", ...texts.map((text) => tag(cell, "", `${text ?? ""}`)));
  const rows = faults.map(({ file, sheet, row: number, column, message }) =>
    row("td", sheet ?? file, number, column, message),
  );
  return tag("table", "", row("th", "Sheet or file", "Row", "Column", "Fault"), ...rows);
}

let shownOptions;

export function showFile({ file, case: plant, plan }) {
  $("rereading").hidden = $("choose-orders").hidden = !file?.label;
  $("back").hidden = !plant || (!plan && !file.faults.length);
  if (!file) return;
  const { label, faults, warnings, notes, account, options } = file;
  if (shownOptions !== (shownOptions = `${label} ${options}`)) $("options").value = options;
  fill(
    $("reading"),
    faults.length
      ? [
          tag("h2", "alert", `${label || "The earlier work"} has ${counted(faults.length, "fault")}`),
          faultTable(faults),
        ]
      : [
          tag("h2", "", `${label} was read`),
          sentence(`${plant.size}.${plan ? "" : " Check the notes, and press Solve."}`),
        ],
    folded(`${counted(warnings.length, "thing")} to check`, list(warnings), true),
    folded(counted(notes.length, "note"), list(notes), true),
  );
  const columns = account.length && tag("pre", "", account.join("\n"));
  fill($("account"), folded("Where each table and column came from", columns, !faults.length));
}

export function showEarlier(earlier, open) {
  const rows = earlier.map(({ key, label, used, last }) => [
    button(label, () => open(key), "link"),
    tag("span", "soft", ` ${used} · ${last}`),
  ]);
  fill($("earlier"), rows.length && [tag("h2", "", "Earlier work"), list(rows, "plain")]);
}

// Calls `open` with a role and a file, when one is chosen, or dropped anywhere on the page.
export function enableOpening(open) {
  for (const role of ["case", "orders"]) {
    const input = $(`${role}-file`);
    $(`choose-${role}`).onclick = () => input.click();
    input.onchange = async () => {
      if (input.files.length) await open(role, input.files);
      input.value = "";
    };
  }
  const dropping = (isOver) => document.body.classList.toggle("dropping", isOver);
  addEventListener(
    "dragover",
    (event) => (event.preventDefault(), dropping(event.dataTransfer.types.includes("Files"))),
  );
  addEventListener("dragleave", (event) => event.relatedTarget || dropping(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    dropping(false);
    if (event.dataTransfer.files.length) open("case", event.dataTransfer.files);
  });
}
