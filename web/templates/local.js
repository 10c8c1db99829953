"use strict";

// The forms work without this. It adds dropping, progress, and care for unsaved cells.
const statusLine = document.getElementById("status");
let isLeaving = false;

function tell(text) {
  statusLine.textContent = text;
  statusLine.hidden = !text;
}

addEventListener("submit", () => {
  isLeaving = true;
  tell(document.body.dataset.working);
});
addEventListener("pageshow", () => {
  isLeaving = false;
  tell("");
});

addEventListener("input", ({ target }) => {
  const was = target.form?.elements[`was ${target.name}`];
  if (was) target.classList.toggle("edited", target.value !== was.value);
});
addEventListener("beforeunload", (event) => {
  if (!isLeaving && document.querySelector(".guarded .edited")) event.preventDefault();
});
// A cell that the browser refuses may be in a closed fold.
addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);

const drop = document.querySelector(".drop");

function upload() {
  const files = [...drop.elements.files.files];
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  if (bytes > Number(drop.dataset.mostBytes)) tell(drop.dataset.tooLarge);
  else if (files.length) drop.requestSubmit();
}

drop?.addEventListener("change", upload);
// Anywhere on the page, since a file that missed would be opened in its place.
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop" && drop) {
      drop.elements.files.files = event.dataTransfer.files;
      upload();
    }
  });
}

async function followProgress(box) {
  try {
    for (;;) {
      const progress = await (await fetch("progress")).json(); // it answers after a pause
      if (progress.is_ready) return location.reload();
      box.querySelector("progress").value = progress.share;
      box.querySelector(".step").textContent = progress.step;
    }
  } catch {
    tell(document.body.dataset.gone);
  }
}

const busy = document.getElementById("busy");
if (busy) followProgress(busy);

// The order is downloaded or printed only after its edits are saved, and only once.
const then = document.getElementById("sheet")?.dataset.then;
if (then) {
  history.replaceState(null, "", "order");
  addEventListener("load", () => (then === "print" ? print() : location.assign("order.xlsx")));
}
