"use strict";

// Users' text enters the page only as text nodes.
function element(tag, properties, ...children) {
  const given = Object.entries(properties).filter(([, value]) => value !== "");
  const node = Object.assign(document.createElement(tag), Object.fromEntries(given));
  node.append(...children);
  return node;
}

// The arrays are the Row of blocks.py and the Figure of wording.py.
function drawRow([cells, trouble, note], headings) {
  const row = element("tr", { className: trouble ? "doubtful" : "" });
  cells.forEach(([text, detail, , bar, link], column) => {
    const first = column === 0;
    const cell = first
      ? element("th", { scope: "row" })
      : element("td", { className: headings[column].className });
    if (bar) cell.append(element("meter", { value: bar, ariaHidden: "true" }));
    cell.append(link ? element("a", { href: `#${link}` }, text) : text || "–");
    if (first && note) cell.append(element("sup", {}, `[${note}]`));
    if (detail) cell.append(element("small", {}, detail));
    if (first && trouble) cell.append(element("small", { className: "trouble" }, trouble));
    row.append(cell);
  });
  return row;
}

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

function sorted(rows, column, isNumber, direction) {
  const key = ([cells]) => (isNumber ? cells[column][2] : cells[column][0] || null);
  const compare = isNumber ? (a, b) => a - b : byName;
  const known = rows.filter((row) => key(row) !== null);
  known.sort((a, b) => direction * compare(key(a), key(b)));
  return known.concat(rows.filter((row) => key(row) === null));
}

function enliven(box) {
  const find = (selector) => box.querySelector(selector);
  const [search, more, body] = ["input", ".more", "tbody"].map(find);
  const headings = [...box.querySelectorAll("thead th")];
  let rows = JSON.parse(find("script").textContent);
  const pageSize = body.rows.length;
  let shown = pageSize;
  const wordsOf = ([cells, trouble]) =>
    cells
      .flatMap((cell, column) => (headings[column].className ? [] : cell.slice(0, 2)))
      .concat(trouble)
      .join(" ")
      .toLowerCase();
  const texts = new Map(rows.map((row) => [row, wordsOf(row)]));

  function draw() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter((row) => words.every((word) => texts.get(row).includes(word)));
    const page = found.slice(0, shown);
    body.replaceChildren(...page.map((row) => drawRow(row, headings)));
    const notes = new Set(page.map((row) => row[2]));
    for (const note of box.querySelectorAll("[data-note]")) {
      note.hidden = !notes.has(Number(note.dataset.note));
    }
    const counts = { shown: page.length, found: found.length, all: rows.length };
    const status = find("[role=status]");
    const wording = found.length === rows.length ? status.dataset.all : status.dataset.found;
    status.textContent = wording.replace(/\{(\w+)\}/g, (_, name) => counts[name].toLocaleString("en"));
    more.hidden = page.length === found.length;
  }

  headings.forEach((heading, column) => {
    const button = element("button", { type: "button" }, ...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const rising = heading.getAttribute("aria-sort") !== "ascending";
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
      rows = sorted(rows, column, heading.classList.contains("number"), rising ? 1 : -1);
      draw();
    });
  });
  search.addEventListener("input", () => {
    shown = pageSize;
    draw();
  });
  more.addEventListener("click", () => {
    shown += 4 * pageSize;
    draw();
  });
  search.hidden = false;
  draw();
}

for (const data of document.querySelectorAll(".table > script")) enliven(data.parentElement);

function openFold(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}
addEventListener("click", (event) => openFold(event.target.hash ?? ""));
openFold(location.hash);

let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = [...document.querySelectorAll("details:not([open])")];
  for (const fold of openedForPrint) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of openedForPrint) fold.open = false;
});
