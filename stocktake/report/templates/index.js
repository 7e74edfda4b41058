// Searches and sorts the table of stocks. It reads only the text of the page, and writes only text.
"use strict";

function forward() {
  // A link to a stock within the index leads on to that stock's page.
  const target = document.getElementById(location.hash.slice(1));
  if (target?.matches("#contents a")) location.replace(target.href);
}

function plain(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

function search(rows, typed) {
  const words = plain(typed).split(/\s+/);
  for (const row of rows) {
    const text = plain(row.cells[0].textContent + " " + row.cells[1].textContent);
    row.hidden = !words.every((word) => text.includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("found").textContent = typed ? `${shown} of ${rows.length} rows` : "";
}

function sort(table, rows, heading) {
  const isNumber = heading.classList.contains("n");
  const wasRising = heading.getAttribute("aria-sort") === "ascending";
  const isRising = heading.hasAttribute("aria-sort") ? !wasRising : !isNumber;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", isRising ? "ascending" : "descending");
  const valueOf = (row) => (isNumber ? row.cells[heading.cellIndex].dataset.value : row.cells[heading.cellIndex].textContent);
  rows.sort((first, second) => {
    const [one, other] = [valueOf(first), valueOf(second)];
    if (one === "" || other === "") return (one === "") - (other === ""); // What is unknown comes last.
    const order = isNumber ? one - other : one.localeCompare(other, undefined, { numeric: true });
    return isRising ? order : -order;
  });
  table.tBodies[0].append(...rows);
}

forward();
addEventListener("hashchange", forward);
const table = document.getElementById("stocks");
if (table) {
  const rows = [...table.tBodies[0].rows];
  document.getElementById("finder").hidden = false;
  document.getElementById("search").addEventListener("input", (event) => search(rows, event.target.value));
  for (const heading of table.querySelectorAll("th:not([data-unsorted])")) {
    const button = document.createElement("button");
    button.textContent = heading.textContent;
    button.addEventListener("click", () => sort(table, rows, heading));
    heading.replaceChildren(button);
  }
}
