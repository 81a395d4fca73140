"use strict";
const byId = (id) => document.getElementById(id);
const map = byId("map");
const links = [...map.querySelectorAll(".links path")];
const nodes = [...map.querySelectorAll(".node")];
const body = document.querySelector("#lightpaths tbody");
const rows = [...body.rows];
const hint = byId("route").textContent;
const [DEMAND, UNIT, ROLE, WAVELENGTH, KM, ROUTE] = [0, 1, 2, 3, 5, 6];

let limit = Number(body.dataset.limit);
let chosenLink = null;
let searchable = null;

const cell = (row, column) => row.cells[column].textContent.trim();
const linksOf = (row) => row.dataset.links.split(" ");
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// Show the rows that cross the chosen link and hold every word. "λ12" or "w12" is a wavelength.
function filter() {
  const words = fold(byId("search").value).split(/\s+/).filter(Boolean);
  if (words.length) {
    searchable ??= rows.map((row) => fold([DEMAND, ROLE, ROUTE].map((c) => cell(row, c)).join(" ")));
  }
  const holds = (index, word) =>
    searchable[index].includes(word) || word.replace(/^[λw]/, "") === cell(rows[index], WAVELENGTH);
  let found = 0;
  rows.forEach((row, index) => {
    const matches =
      (chosenLink === null || linksOf(row).includes(chosenLink)) &&
      words.every((word) => holds(index, word));
    const hidden = !matches || ++found > limit;
    if (row.hidden !== hidden) row.hidden = hidden;
  });
  const total = rows.length.toLocaleString("en");
  const count = found === rows.length ? `${total} in all` : `${found.toLocaleString("en")} of ${total}`;
  byId("count").textContent = found > limit ? `${count}, the first ${limit} shown` : count;
  byId("show-all").hidden = found <= limit;
}

function unlight() {
  for (const element of document.querySelectorAll(".on, .partner")) {
    element.classList.remove("on", "partner");
  }
  map.classList.remove("focused");
  byId("route").textContent = hint;
  byId("clear").hidden = chosenLink === null;
}

function light(linkIndices, className) {
  for (const index of linkIndices) {
    links[index].classList.add(className);
    for (const end of links[index].dataset.ends.split(" ")) nodes[end].classList.add(className);
  }
  map.classList.add("focused");
  byId("clear").hidden = false;
}

function chooseLightpath(row) {
  const again = row.classList.contains("on");
  unlight();
  if (again) return;
  const partner = rows.find(
    (other) => other !== row && [DEMAND, UNIT].every((c) => cell(other, c) === cell(row, c)),
  );
  row.classList.add("on");
  light(linksOf(row), "on");
  if (partner) light(linksOf(partner), "partner");
  for (const index of linksOf(row)) {
    const strip = document.querySelector(`#spectrum [data-link="${index}"]`);
    strip.classList.add("on");
    strip.style.setProperty("--at", cell(row, WAVELENGTH));
  }
  const km = cell(row, KM) ? ` (${cell(row, KM)} km)` : "";
  const dashed = partner ? `. Dashed: its ${cell(partner, ROLE).split(",")[0]} path` : "";
  byId("route").textContent = `Wavelength ${cell(row, WAVELENGTH)}${km}: ${cell(row, ROUTE)}${dashed}`;
  if (map.getBoundingClientRect().top < -60) map.scrollIntoView({ behavior: "smooth" });
}

function chooseLink(index) {
  chosenLink = index === chosenLink ? null : index;
  unlight();
  filter();
  if (chosenLink === null) return;
  light([index], "on");
  byId("route").textContent = `${links[index].textContent}. Its lightpaths are listed below.`;
}

body.addEventListener("click", (event) => chooseLightpath(event.target.closest("tr")));
body.addEventListener("keydown", (event) => {
  if (event.key === "Enter") chooseLightpath(event.target);
});
links.forEach((link, index) => link.addEventListener("click", () => chooseLink(String(index))));
byId("search").addEventListener("input", filter);
byId("clear").addEventListener("click", () => chooseLink(null));
byId("show-all").addEventListener("click", () => {
  limit = Infinity;
  filter();
});
filter();
