// Draws one failure on the map, and lists the paths that it cuts. It follows `plan.js`.
// A path is a list of lightpaths, each [first node, links, spectrum, mode].
{
  const data = JSON.parse(byId("failure-data").textContent);
  const choice = byId("failure-choice");
  const body = byId("failure").querySelector("tbody");
  const summaryRows = [...byId("failures").querySelector("tbody").rows];
  const ends = links.map((link) => link.dataset.ends.split(" ").map(Number));
  const THINNEST = 2.5; // the width of a line on the map, from the least traffic to the most
  const THICKEST = 10;
  const CROSS = "M-7-7 7 7M-7 7 7-7";

  function svg(name, attributes) {
    const element = document.createElementNS(map.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    return element;
  }

  const overlay = svg("g", { id: "overlay" });
  const crosses = svg("g", { id: "crosses" });
  map.querySelector(".links").after(overlay);
  map.append(crosses);

  let shown = null; // the failure
  let cuts = []; // what becomes of each unit that it cuts, in the order of the rows

  const linksOfPath = (path) => path.flatMap((lightpath) => lightpath[1]);
  const isCut = (path, failure) => linksOfPath(path).some((link) => failure.links.includes(link));

  // The nodes of a lightpath, in order.
  function nodesOf([first, route]) {
    const found = [first];
    for (const link of route) found.push(ends[link].find((end) => end !== found.at(-1)));
    return found;
  }

  function routeText(path) {
    const names = [data.nodes[path[0][0]]];
    path.forEach((lightpath, index) => {
      if (index > 0) names.push(`${names.pop()}\u00a0◆`);
      names.push(...nodesOf(lightpath).slice(1).map((node) => data.nodes[node]));
    });
    return names.join(" → ");
  }

  function kmText(path) {
    const lengths = linksOfPath(path).map((link) => data.km[link]);
    if (lengths.includes(null)) return "";
    return Math.round(lengths.reduce((sum, km) => sum + km)).toLocaleString("en");
  }

  // Where a unit that is cut goes, or else why it stays down.
  function fateOf(unit, index, failure) {
    if (index in failure.restored) return { outcome: "restored", path: failure.restored[index] };
    if (unit.backup && !isCut(unit.backup, failure)) return { outcome: "1+1", path: unit.backup };
    const sites = [unit.working[0][0], nodesOf(unit.working.at(-1)).at(-1)];
    if (sites.includes(failure.node)) return { outcome: "down", why: "it starts or ends there" };
    if (index in failure.unrestorable) {
      return { outcome: "unrestorable", why: failure.unrestorable[index] };
    }
    return { outcome: "down", why: "not covered against this failure" };
  }

  function cutsOf(failure) {
    const found = [];
    data.units.forEach((unit, index) => {
      if (isCut(unit.working, failure)) found.push({ unit, ...fateOf(unit, index, failure) });
    });
    const rank = (cut) => ["unrestorable", "restored", "1+1", "down"].indexOf(cut.outcome);
    return found.sort((one, other) => rank(one) - rank(other));
  }

  function rowOf({ unit, outcome, path, why }) {
    const row = document.createElement("tr");
    row.tabIndex = 0;
    row.classList.toggle("down", !path);
    const add = (textContent, className = "") =>
      Object.assign(row.insertCell(), { textContent, className });
    const addRoute = (textContent) =>
      add("", "route").append(Object.assign(document.createElement("div"), { textContent }));
    const modes = new Set(path?.map((lightpath) => data.modes[lightpath[3]]));
    add(unit.name);
    add(unit.requests.toLocaleString("en"), "n");
    addRoute(routeText(unit.working));
    add(outcome, "outcome");
    addRoute(path ? routeText(path) : why);
    add(path ? kmText(path) : "", "n");
    add(path?.map((lightpath) => lightpath[2]).join(", ") ?? "");
    if (data.modes.length) add([...modes].join(", "));
    return row;
  }

  // The requests on each link, for one of the paths of each cut unit.
  function loadsOf(someCuts, pathOf) {
    const loads = new Map();
    for (const cut of someCuts) {
      for (const link of linksOfPath(pathOf(cut) ?? [])) {
        loads.set(link, (loads.get(link) ?? 0) + cut.unit.requests);
      }
    }
    return loads;
  }

  function trace(link, className, width) {
    const attributes = { d: links[link].getAttribute("d"), class: className, "data-link": link };
    overlay.append(svg("path", { ...attributes, "stroke-width": width }));
    for (const end of ends[link]) nodes[end].classList.add("on");
  }

  function cross({ x, y }) {
    const attributes = { d: CROSS, transform: `translate(${x} ${y})` };
    crosses.append(svg("path", { ...attributes, class: "halo" }), svg("path", attributes));
  }

  function markFailed() {
    for (const link of shown.links) trace(link, "failed", THINNEST);
    if (shown.node !== null) {
      const circle = nodes[shown.node].querySelector("circle");
      cross({ x: circle.getAttribute("cx"), y: circle.getAttribute("cy") });
      return;
    }
    for (const curve of shown.links.map((link) => links[link])) {
      cross(curve.getPointAtLength(curve.getTotalLength() / 2));
    }
  }

  function draw(someCuts) {
    overlay.replaceChildren();
    crosses.replaceChildren();
    for (const node of nodes) node.classList.remove("on");
    const hit = loadsOf(someCuts, (cut) => cut.unit.working);
    const rerouted = loadsOf(someCuts, (cut) => cut.path);
    const most = Math.max(1, ...loadsOf(cuts, (cut) => cut.unit.working).values());
    const width = (load) => THINNEST + ((THICKEST - THINNEST) * load) / most;
    // Dashes go on top, so that a link which has both shows both.
    for (const [link, load] of rerouted) trace(link, "rerouted", width(load));
    for (const [link, load] of hit) {
      if (!shown.links.includes(link)) trace(link, "hit", width(load));
    }
    markFailed();
  }

  function hide() {
    shown = null;
    choice.value = "";
    overlay.replaceChildren();
    crosses.replaceChildren();
    map.classList.remove("failing");
    byId("failure").hidden = true;
    for (const row of summaryRows) row.classList.remove("shown");
  }

  function show(index) {
    shown = data.failures[index];
    cuts = cutsOf(shown);
    choice.value = index;
    summaryRows[index].classList.add("shown");
    body.replaceChildren(...cuts.map(rowOf));
    map.classList.add("focused", "failing");
    draw(cuts);
    byId("route").textContent = `${shown.title}: ${shown.outcome}.`;
    byId("failure").hidden = cuts.length === 0;
    byId("clear").hidden = false;
  }

  // Choose a failure other than by its link on the map. An index of -1 chooses none.
  function choose(index) {
    chooseLink(null);
    if (index < 0) return;
    const { link } = data.failures[index];
    if (link === null) show(index);
    else chooseLink(String(link));
  }

  function showAlone(row) {
    const again = row.classList.contains("alone");
    body.querySelector(".alone")?.classList.remove("alone");
    row.classList.toggle("alone", !again);
    draw(again ? cuts : [cuts[row.sectionRowIndex]]);
    bringMapIntoView();
  }

  map.addEventListener("unlight", hide);
  map.addEventListener("choose-link", (event) => {
    show(data.failures.findIndex((failure) => failure.link === Number(event.detail)));
  });
  choice.addEventListener("change", () => choose(choice.value ? Number(choice.value) : -1));
  data.failures.forEach((failure, index) => {
    summaryRows[index].tabIndex = 0;
    if (failure.node === null) return;
    nodes[failure.node].classList.add("can-fail");
    nodes[failure.node].addEventListener("click", () => choose(shown === failure ? -1 : index));
  });
  onChoosingRow(body, showAlone);
  onChoosingRow(byId("failures").querySelector("tbody"), (row) => {
    choose(row.sectionRowIndex);
    bringMapIntoView();
  });
}
