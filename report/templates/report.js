"use strict";

const MOST_ROWS_PRINTED = 200;

// Users' text enters the page only as text nodes.
function element(tag, properties, ...children) {
  const given = Object.entries(properties).filter(([, value]) => value !== "");
  const node = Object.assign(document.createElement(tag), Object.fromEntries(given));
  node.append(...children);
  return node;
}

// The arrays are DataTable.data of blocks.py, and a cell is the Figure of wording.py.
function drawRow([cells, trouble, note], headings, marked) {
  const row = element("tr", {});
  cells.forEach(([text, detail, , bar, link, style = ""], column) => {
    const className = `${headings[column].className} ${style}`.trim();
    const cell = column ? element("td", { className }) : element("th", { scope: "row" });
    if (bar) cell.append(element("meter", { value: bar, ariaHidden: "true" }));
    cell.append(link ? element("a", { href: `#${link}` }, text) : text || "–");
    if (detail) cell.append(" ", element("small", {}, detail));
    if (column === marked && (trouble || note)) {
      const links = note ? [element("a", { href: `#note-${note}` }, note)] : [];
      const className = trouble ? "mark trouble" : "mark";
      cell.append(element("small", { className }, trouble, ...links));
    }
    row.append(cell);
  });
  return row;
}

const language = document.documentElement.lang;
const byName = new Intl.Collator(language, { numeric: true }).compare;

function sorted(rows, column, isNumber, direction) {
  const key = ([cells]) => (isNumber ? (cells[column][2] ?? null) : cells[column][0] || null);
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
    body.replaceChildren(...page.map((row) => drawRow(row, headings, Number(box.dataset.marked))));
    const counts = { shown: page.length, found: found.length, all: rows.length };
    const status = find("[role=status]");
    const wording = found.length === rows.length ? status.dataset.all : status.dataset.found;
    const count = (_, name) => counts[name].toLocaleString(language);
    status.textContent = page.length === rows.length ? "" : wording.replace(/\{(\w+)\}/g, count);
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
  // Paper has no button for more. A fold's table prints as the reader left it.
  addEventListener("beforeprint", () => {
    if (box.closest("details")) return;
    shown = Math.max(shown, MOST_ROWS_PRINTED);
    draw();
  });
  search.hidden = false;
  draw();
}

for (const data of document.querySelectorAll(".table > script")) enliven(data.parentElement);

// A link opens the card, or the folds, that hold its target.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  const card = target?.closest("dialog");
  const open = document.querySelector("dialog[open]");
  if (open && open !== card) open.close();
  for (let fold = target; (fold = fold?.closest("details")); fold = fold.parentElement) {
    fold.open = true;
  }
  if (card && !card.open) card.showModal();
  return card;
}

addEventListener("click", (event) => {
  const { target } = event;
  if (target.matches("dialog, dialog .close")) {
    target.closest("dialog").close();
    event.preventDefault();
  } else if (target.hash && reveal(target.hash)?.id === target.hash.slice(1)) {
    event.preventDefault(); // so that closing the card leaves the reader where they were
  }
});
document.body.classList.add("scripted");
reveal(location.hash);

// A note's number tells the note, without leaving the place.
for (const type of ["mouseover", "focusin"]) {
  addEventListener(type, ({ target }) => {
    if (!target.matches(".mark a")) return;
    target.title = document.querySelector(`${target.hash} span`).textContent;
  });
}
