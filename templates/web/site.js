// Conveniences only: every page works without them.
"use strict";

const UPLOAD_BYTES = 20 * 1024 ** 2, UPLOAD_FILES = 100;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const boxes = (within) => all("[name=c]", within);

for (const zone of all(".drop")) {
  const input = zone.querySelector("input");
  const measure = () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(bytes > UPLOAD_BYTES || input.files.length > UPLOAD_FILES ? input.dataset.tooLarge : "");
    input.reportValidity();
  };
  input.addEventListener("change", measure);
  zone.addEventListener("dragover", (event) => { event.preventDefault(); zone.classList.add("over"); });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    measure();
  });
}

// A second press would be refused, or would cost an attempt.
for (const button of all("[data-busy]")) {
  const label = button.innerHTML;
  button.form.addEventListener("submit", (event) => {
    if (button.ariaBusy) event.preventDefault();
    button.ariaBusy = "true";
    button.textContent = button.dataset.busy;
  });
  addEventListener("pageshow", () => { button.ariaBusy = null; button.innerHTML = label; });
}

function copyOf(element) {
  const copy = element.cloneNode(true);
  for (const box of boxes(copy)) {
    box.value = "counter" in box.dataset && /^\d+$/.test(box.value) ? Number(box.value) + 1 : "";
    box.classList.remove("marked");
    box.ariaInvalid = null;
  }
  element.after(copy);
  return copy;
}

for (const sheet of all(".sheet")) {
  for (const button of all("[data-add]", sheet)) button.hidden = false;
  sheet.addEventListener("click", ({ target }) => {
    const part = target.closest(".part");
    if (target.dataset.add) boxes(copyOf(target.dataset.add === "row" ? all("tr", part).at(-1) : part))[0].focus();
  });
  // Enter moves down, as in a spreadsheet, and does not hand in.
  sheet.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    const rows = all("tr", sheet).map(boxes).filter((row) => row.length);
    const at = rows.findIndex((row) => row.includes(event.target));
    const below = rows[at + 1] ?? [sheet.querySelector("button.main")];
    (below[rows[at].indexOf(event.target)] ?? below[0]).focus();
  });
  sheet.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/\s+$/, "");
    if (!event.target.matches("input") || !/[\t\n]|\S {2,}\S/.test(text)) return;
    event.preventDefault();
    const part = event.target.closest(".part");
    let row = event.target.closest("tr");
    const column = boxes(row).indexOf(event.target);
    for (const [at, line] of text.split(/\r?\n/).entries()) {
      if (at) row = row.nextElementSibling ?? (part.querySelector("[data-add=row]") && copyOf(row));
      if (!row) break;
      const values = text.includes("\t") ? line.split("\t") : line.trim().split(/ +/);
      boxes(row).slice(column, column + values.length).forEach((box, n) => { box.value = values[n].trim(); });
    }
  });
}

// Keys go by their place, so that they work under a Russian layout too. Points take no letters, so they work there.
addEventListener("keydown", (event) => {
  const isWriting = event.target.matches("textarea, select, input:not([name=points])");
  if (event.key === "Escape" && isWriting) document.querySelector("[name=points]")?.focus();
  if (isWriting || event.ctrlKey || event.altKey || event.metaKey || event.repeat) return;
  if (event.code.startsWith("Digit") && (!event.shiftKey || /[\d.,-]/.test(event.key))) return;
  const control = all("[data-key]").find((own) => own.dataset.key === event.code);
  if (!control) return;
  event.preventDefault();
  if (control.matches("input")) control.focus(); else control.click();
});
document.querySelector("[name=points]")?.select();

const state = document.querySelector("#state");
async function follow() {
  if (!state?.querySelector("[data-waiting]")) return;
  const answer = await fetch(state.dataset.source).catch(() => null);
  if (answer?.ok) state.innerHTML = await answer.text();
  setTimeout(follow, 1000);
}
setTimeout(follow, 1000);
