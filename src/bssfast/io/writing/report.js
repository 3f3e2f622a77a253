// Sort a table by a click on a heading, and filter a long one.
const names = new Intl.Collator("en", { numeric: true });

function sort(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const number = (text) => Number(text.replace("∞", "Infinity"));
  const compare = heading.classList.contains("n") ? (a, b) => number(a) - number(b) || 0 : names.compare;
  const body = table.tBodies[0];
  const rows = Array.from(body.rows, (row) => [row.cells[heading.cellIndex].textContent.trim(), row]);
  rows.sort(([a], [b]) => (a && b ? sign * compare(a, b) : !a - !b)); // empty cells go last
  body.replaceChildren();
  body.append(...rows.map(([, row]) => row));
}

function addFilter(table) {
  const rows = Array.from(table.tBodies[0].rows);
  const texts = rows.map((row) => Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase());
  const box = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
  const count = Object.assign(document.createElement("output"), { value: `${rows.length} rows` });
  box.addEventListener("input", () => {
    rows.forEach((row, k) => (row.hidden = !texts[k].includes(box.value.toLowerCase())));
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  });
  table.parentNode.before(box, count);
}

for (const table of document.querySelectorAll(".scroll table")) {
  for (const heading of table.tHead.rows[0].cells) heading.addEventListener("click", () => sort(table, heading));
  if (table.tBodies[0].rows.length > 20) addFilter(table);
}
