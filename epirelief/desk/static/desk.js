// Small comforts. Every page works without them.

addEventListener("submit", (event) => {
  const form = event.target;
  // "Approve all" would approve the planned quantity, not one that is typed but not yet sent.
  const fields = form.matches(".several, .verdict") ? document.querySelectorAll("details[open] [type=number]") : [];
  const unsent = [...fields].find((field) => field.value !== field.defaultValue);
  const question = event.submitter?.dataset.confirm;
  if (unsent) {
    event.preventDefault();
    unsent.setCustomValidity("Record this quantity first, or close its form.");
    unsent.reportValidity();
  } else if (question && !confirm(question)) event.preventDefault();
  else if (form.method === "post") form.setAttribute("aria-busy", "true");
});

// A page that the browser kept may show lines that have been decided since.
addEventListener("pageshow", (event) => event.persisted && location.reload());

addEventListener("input", ({ target }) => {
  const tooLarge = target.files?.[0]?.size > target.dataset.most;
  target.setCustomValidity(tooLarge ? "This file is too large." : "");
});

addEventListener("toggle", ({ target }) => {
  if (!target.open) target.querySelectorAll("input").forEach((field) => field.setCustomValidity(""));
  else if (target.contains(document.activeElement)) {
    const field = target.querySelector("input:not([type=hidden])");
    field?.focus();
    field?.select();
  }
}, true);

addEventListener("keydown", (event) => {
  const open = event.target.closest("details[open]");
  const search = document.querySelector("[type=search]");
  if (event.key === "Escape" && open) {
    open.open = false;
    open.querySelector("summary").focus();
  } else if (!event.target.matches("input, select") && !(event.ctrlKey || event.metaKey)) {
    const control = { "/": search, u: document.querySelector("[data-undo]") }[event.key];
    if (control) event.preventDefault();
    control?.focus();
    control?.select?.();
  }
});

// After a refusal the keyboard is back in the form, and after Undo it is back on the line.
addEventListener("load", () => {
  const typed = document.querySelector("main:has(~ .refused) details[open] [type=number]:not([value=''])");
  typed?.focus();
  typed?.select();
  const back = document.querySelector("[data-undo]")?.form.elements.back;
  if (back) back.value += location.hash.slice(1);
});

document.querySelector("[data-close]")?.addEventListener("click", (event) => {
  event.preventDefault();
  event.target.closest(".answer").remove();
});

async function follow(panel) {
  let words = "The desk does not answer. Trying again";
  try {
    const response = await fetch("/progress");
    const step = response.redirected ? null : await response.json();
    if (!step) return location.reload();
    words = step.words;
    panel.querySelector("progress").value = step.number;
  } catch {}
  const said = panel.querySelector("span");
  if (said.textContent !== words) said.textContent = words;
  setTimeout(follow, 200, panel);
}
if (document.getElementById("progress")) follow(document.getElementById("progress"));
