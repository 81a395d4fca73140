"use strict";
const byId = (id) => document.getElementById(id);
const map = byId("map");
const links = [...map.querySelectorAll(".links path")];
const nodes = [...map.querySelectorAll(".node")];
const tabs = [...document.querySelectorAll(".tab")];
const hint = byId("route").textContent;
const CHANGE_RADIUS = 13; // of the ring around a site where the chosen service changes trunks

// The rows of each list, by its id. A plan without grooming or moves lists only lightpaths.
const lists = {};
for (const list of document.querySelectorAll(".list")) {
  lists[list.id] = [...list.querySelector("tbody").rows];
}

let shownList = Object.keys(lists)[0];
let limit = Number(byId("lists").dataset.limit);
let chosenLink = null;
const searchable = {}; // the text of each row, by list, once that list has been searched

const cell = (row, selector) => row.querySelector(selector)?.textContent.trim() ?? "";
const nameOf = (row) => row.cells[0].textContent.trim();
const routeOf = (row) => row.lastElementChild.textContent.trim();
const roleOf = (row) => cell(row, ".role").split(",")[0];
const kmOf = (row) => (cell(row, ".km") ? ` (${cell(row, ".km")} km)` : "");
const linksOf = (row) => row.dataset.links.split(" ");
const oldLinksOf = (row) => row.dataset.oldLinks?.match(/\d+/g) ?? []; // of a step
const trunksOf = (row) => row.dataset.trunks?.split(" ") ?? [];
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

const trunkRows = lists.trunks ?? [];
const trunkByName = new Map(trunkRows.map((row) => [fold(cell(row, ".id")), row.dataset.trunks]));
const lightpathsOfTrunk = trunkRows.map(() => []);
for (const row of lists.lightpaths) {
  for (const trunk of trunksOf(row)) lightpathsOfTrunk[trunk].push(row);
}

// The rows of the lightpaths that a service or a trunk takes. A lightpath or a step stands for itself.
function lightpathsOf(row) {
  if ("links" in row.dataset) return [row];
  return trunksOf(row).flatMap((trunk) => lightpathsOfTrunk[trunk]);
}

// The first and the last of a lightpath's slots, or its wavelength twice.
function spectrumOf(row, selector = ".spectrum") {
  const [first, last = first] = cell(row, selector).split("-").map(Number);
  return [first, last];
}

// A step takes both its old spectrum and its new.
function takes(row, number) {
  const ranges = [spectrumOf(row)];
  if ("oldLinks" in row.dataset) ranges.push(spectrumOf(row, ".old-spectrum"));
  return ranges.some(([first, last]) => first <= number && number <= last);
}

function textOf(row) {
  const cells = [...row.cells].filter((one) => !one.classList.contains("n"));
  return fold(cells.map((one) => one.textContent).join(" "));
}

// A test of a row and its text. "λ12" is wavelength or slot 12, and trunk "T1" is not "T12".
function testFor(word) {
  if (trunkByName.has(word)) {
    const trunk = trunkByName.get(word);
    return (row, text) => trunksOf(row).includes(trunk) || text.split(/[\s,]+/).includes(word);
  }
  const number = Number(word.replace(/^[λw]/, ""));
  if (Number.isNaN(number)) return (row, text) => text.includes(word);
  const candidates = shownList === "steps" ? lists.steps : lists.lightpaths;
  const taking = new Set(candidates.filter((row) => takes(row, number)));
  return (row, text) => text.includes(word) || lightpathsOf(row).some((one) => taking.has(one));
}

// Show the rows that cross the chosen link and hold every word.
function filter() {
  const rows = lists[shownList];
  const tests = fold(byId("search").value).split(/\s+/).filter(Boolean).map(testFor);
  if (tests.length) searchable[shownList] ??= rows.map(textOf);
  const crosses = (row) =>
    [...lightpathsOf(row).flatMap(linksOf), ...oldLinksOf(row)].includes(chosenLink);
  let found = 0;
  rows.forEach((row, index) => {
    const matches =
      (chosenLink === null || crosses(row)) &&
      tests.every((test) => test(row, searchable[shownList][index]));
    if (matches) found += 1;
    const hidden = !matches || found > limit;
    if (row.hidden !== hidden) row.hidden = hidden;
  });
  const total = rows.length.toLocaleString("en");
  const count = found === rows.length ? `${total} in all` : `${found.toLocaleString("en")} of ${total}`;
  byId("count").textContent = found > limit ? `${count}, the first ${limit} shown` : count;
  byId("show-all").hidden = found <= limit;
}

function showList(name) {
  shownList = name;
  for (const other of Object.keys(lists)) byId(other).classList.toggle("behind", other !== name);
  for (const tab of tabs) tab.setAttribute("aria-pressed", tab.dataset.list === name);
  filter();
}

function unlight() {
  for (const element of document.querySelectorAll(".on, .partner")) {
    element.classList.remove("on", "partner");
  }
  for (const ring of map.querySelectorAll(".change")) ring.remove();
  map.classList.remove("focused");
  byId("route").textContent = hint;
  byId("clear").hidden = chosenLink === null;
  map.dispatchEvent(new Event("unlight"));
}

function light(linkIndices, className) {
  for (const index of linkIndices) {
    links[index].classList.add(className);
    for (const end of links[index].dataset.ends.split(" ")) nodes[end].classList.add(className);
  }
  map.classList.add("focused");
  byId("clear").hidden = false;
}

// Draw some lightpaths solid, with their place in the spectrum, and others dashed.
function lightRoute(solid, dashed) {
  const solidLinks = solid.flatMap(linksOf);
  light(solidLinks, "on");
  light(dashed.flatMap(linksOf).filter((index) => !solidLinks.includes(index)), "partner");
  for (const row of solid) {
    const [first, last] = spectrumOf(row);
    for (const index of linksOf(row)) {
      const strip = document.querySelector(`#spectrum [data-link="${index}"]`);
      strip.classList.add("on");
      strip.style.setProperty("--at", first);
      strip.style.setProperty("--wide", last - first + 1);
    }
  }
}

// Each of the four functions below lights a row on the map, and returns the map's caption.
function showLightpath(row) {
  const partners = lists.lightpaths.filter(
    (other) =>
      other !== row && nameOf(other) === nameOf(row) && cell(other, ".unit") === cell(row, ".unit"),
  );
  lightRoute([row], partners);
  const others = [...new Set(partners.map(roleOf))].map((role) =>
    role === roleOf(row) ? "the rest of its path" : `its ${role} path`,
  );
  const dashed = others.length ? `. Dashed: ${others.join(" and ")}` : "";
  const heading = byId("lightpaths").querySelectorAll("th")[row.querySelector(".spectrum").cellIndex];
  return `${heading.textContent} ${cell(row, ".spectrum")}${kmOf(row)}: ${routeOf(row)}${dashed}`;
}

function showStep(row) {
  const left = oldLinksOf(row).filter((index) => !linksOf(row).includes(index));
  light(linksOf(row), "on");
  light(left, "partner");
  const change = `from ${cell(row, ".old-spectrum")} to ${cell(row, ".spectrum")}`;
  const routes = left.length ? ". Solid: its new route. Dashed: the links that it leaves" : "";
  return `Step ${nameOf(row)}: ${cell(row, ".id")} moves ${change}${routes}`;
}

function showTrunk(row) {
  const dashed = lightTrunks(row) ? ". Dashed: its backup path" : "";
  return `${cell(row, ".id")}${kmOf(row)}: ${cell(row, ".ends")}${dashed}`;
}

function showService(row) {
  const dashed = lightTrunks(row) ? ". Dashed: backup paths" : "";
  const changes = row.dataset.changes?.split(" ") ?? [];
  for (const index of changes) {
    const ring = nodes[index].querySelector("circle").cloneNode();
    ring.setAttribute("class", "change");
    ring.setAttribute("r", CHANGE_RADIUS);
    nodes[index].prepend(ring);
  }
  const ringed = changes.length ? ". Ringed: where it changes trunks" : "";
  return `${nameOf(row)}${kmOf(row)}: ${routeOf(row)}${ringed}${dashed}`;
}

// Light all the trunks of a row, and return whether any has a backup path.
function lightTrunks(row) {
  const working = lightpathsOf(row).filter((one) => roleOf(one) === "working");
  const backup = lightpathsOf(row).filter((one) => roleOf(one) === "backup");
  lightRoute(working, backup);
  return backup.length > 0;
}

function chooseRow(row) {
  const again = row.classList.contains("on");
  unlight();
  if (again) return;
  row.classList.add("on");
  const show = {
    steps: showStep,
    services: showService,
    trunks: showTrunk,
    lightpaths: showLightpath,
  };
  byId("route").textContent = show[row.closest(".list").id](row);
  bringMapIntoView();
}

function bringMapIntoView() {
  if (map.getBoundingClientRect().top < -60) map.scrollIntoView({ behavior: "smooth" });
}

function chooseLink(index) {
  chosenLink = index === chosenLink ? null : index;
  unlight();
  filter();
  if (chosenLink === null) return;
  light([index], "on");
  const listed = new Intl.ListFormat("en-GB").format(Object.keys(lists));
  byId("route").textContent = `${links[index].textContent}. Its ${listed} are listed below.`;
  map.dispatchEvent(new CustomEvent("choose-link", { detail: index }));
}

// A row of a table's body is chosen by a click, or by Enter.
function onChoosingRow(body, choose) {
  body.addEventListener("click", (event) => choose(event.target.closest("tr")));
  body.addEventListener("keydown", (event) => {
    if (event.key === "Enter") choose(event.target);
  });
}

for (const body of document.querySelectorAll(".list tbody")) onChoosingRow(body, chooseRow);
for (const tab of tabs) tab.addEventListener("click", () => showList(tab.dataset.list));
links.forEach((link, index) => link.addEventListener("click", () => chooseLink(String(index))));
byId("search").addEventListener("input", filter);
byId("clear").addEventListener("click", () => chooseLink(null));
byId("show-all").addEventListener("click", () => {
  limit = Infinity;
  filter();
});
showList(shownList);
