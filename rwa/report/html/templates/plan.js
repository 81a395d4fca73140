"use strict";
const byId = (id) => document.getElementById(id);
const map = byId("map");
const links = [...map.querySelectorAll(".links path")];
const nodes = [...map.querySelectorAll(".node")];
const body = document.querySelector("#lightpaths tbody");
const rows = [...body.rows];
const hint = byId("route").textContent;
const headings = [...document.querySelectorAll("#lightpaths th")].map((th) => th.textContent);

// The positions of the columns. MODE is -1 in a plan without equipment.
const DEMAND = 0;
const UNIT = 1;
const ROLE = 2;
const SPECTRUM = 3;
const KM = 5;
const MODE = headings.indexOf("Mode");
const ROUTE = headings.indexOf("Route");
const SEARCHED = [DEMAND, ROLE, MODE, ROUTE].filter((column) => column >= 0);

let limit = Number(body.dataset.limit);
let chosenLink = null;
let searchable = null;

const cell = (row, column) => row.cells[column].textContent.trim();
const linksOf = (row) => row.dataset.links.split(" ");
const roleOf = (row) => cell(row, ROLE).split(",")[0];
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// The first and the last of a row's slots, or its wavelength twice.
function spectrumOf(row) {
  const [first, last = first] = cell(row, SPECTRUM).split("-").map(Number);
  return [first, last];
}

function takes(row, number) {
  const [first, last] = spectrumOf(row);
  return first <= number && number <= last;
}

// Show the rows that cross the chosen link and hold every word. "λ12" is wavelength or slot 12.
function filter() {
  const words = fold(byId("search").value).split(/\s+/).filter(Boolean);
  if (words.length) {
    searchable ??= rows.map((row) => fold(SEARCHED.map((c) => cell(row, c)).join(" ")));
  }
  const holds = (index, word) =>
    searchable[index].includes(word) || takes(rows[index], Number(word.replace(/^[λw]/, "")));
  let found = 0;
  rows.forEach((row, index) => {
    const matches =
      (chosenLink === null || linksOf(row).includes(chosenLink)) &&
      words.every((word) => holds(index, word));
    if (matches) found += 1;
    const hidden = !matches || found > limit;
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
  const partners = rows.filter(
    (other) => other !== row && [DEMAND, UNIT].every((c) => cell(other, c) === cell(row, c)),
  );
  row.classList.add("on");
  light(linksOf(row), "on");
  light(partners.flatMap(linksOf), "partner");
  const [first, last] = spectrumOf(row);
  for (const index of linksOf(row)) {
    const strip = document.querySelector(`#spectrum [data-link="${index}"]`);
    strip.classList.add("on");
    strip.style.setProperty("--at", first);
    strip.style.setProperty("--wide", last - first + 1);
  }
  const km = cell(row, KM) ? ` (${cell(row, KM)} km)` : "";
  const others = [...new Set(partners.map(roleOf))].map((role) =>
    role === roleOf(row) ? "the rest of its path" : `its ${role} path`,
  );
  const dashed = others.length ? `. Dashed: ${others.join(" and ")}` : "";
  byId("route").textContent = `${headings[SPECTRUM]} ${cell(row, SPECTRUM)}${km}: ${cell(row, ROUTE)}${dashed}`;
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
