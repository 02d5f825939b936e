"use strict";

const collator = new Intl.Collator(undefined, { numeric: true });

// A cell sorts by the number that it starts with, or else by its text.
function sortKey(cell) {
  const text = cell.textContent.trim();
  return { text, number: parseFloat(text.replace(/^(-?)Inf$/, "$1Infinity")), blank: /^(NA[^ -~]*)?$/.test(text) };
}

function compare(a, b) {
  if (isNaN(a.number) !== isNaN(b.number)) return isNaN(a.number) ? 1 : -1;
  return a.number - b.number || collator.compare(a.text, b.text);
}

// Clicks on a header sort upwards, downwards, and back to the study's order.
function addSorting(table, rows) {
  const headers = table.querySelectorAll("th[data-column]");
  for (const header of headers) {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const order = { null: "ascending", ascending: "descending" }[header.getAttribute("aria-sort")];
      headers.forEach(other => other.removeAttribute("aria-sort"));
      const keyed = rows.map(row => ({ row, key: sortKey(row.cells[header.dataset.column]) }));
      if (order) {
        header.setAttribute("aria-sort", order);
        const sign = order === "ascending" ? 1 : -1;
        keyed.sort((a, b) => a.key.blank - b.key.blank || sign * compare(a.key, b.key));
      }
      table.classList.toggle("sorted", Boolean(order));
      table.tBodies[0].append(...keyed.map(({ row }) => row));
    });
  }
}

// A word keeps the rows that hold it; name=value and name>value look in one column.
function matcher(word, table) {
  const text = cell => cell.textContent.trim().toLowerCase();
  const [, name, operator, value] = word.match(/^(.+?)(<=|>=|=|<|>)(.+)$/) ?? [];
  const headers = [...table.querySelectorAll("th[data-column]")];
  const header = headers.find(h => text(h) === name) ?? headers.find(h => text(h).split(/[\s()]+/).includes(name));
  if (!header) return row => [...row.cells].some(cell => text(cell).includes(word));
  return row => {
    const cell = text(row.cells[header.dataset.column]), x = parseFloat(cell), y = Number(value);
    return { "=": cell === value || x === y, "<": x < y, ">": x > y, "<=": x <= y, ">=": x >= y }[operator];
  };
}

function addFilter(table, rows) {
  const input = document.createElement("input"), count = document.createElement("output");
  input.type = "search";
  input.name = "filter";
  input.placeholder = "Filter: text, or column=value";
  input.setAttribute("aria-label", "Filter the rows");
  table.parentElement.before(input, count);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().replace(/\s*([<>=]+)\s*(?=[-.\d])/g, "$1").split(/\s+/).filter(Boolean);
    const tests = words.map(word => matcher(word, table));
    rows.forEach(row => { row.hidden = !tests.every(test => test(row)); });
    count.value = words.length ? `${rows.filter(row => !row.hidden).length} of ${rows.length} rows` : "";
  });
}

for (const table of document.querySelectorAll("figure.table table")) {
  const rows = [...table.tBodies[0].rows];
  if (rows.length > 1) {
    addSorting(table, rows);
    addFilter(table, rows);
  }
}
