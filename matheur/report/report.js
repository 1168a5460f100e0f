"use strict";
// Without this script the page shows every period and every site.
const FIRST_SITES = 20;
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
document.body.classList.add("live");

function showPeriod() {
  const chosen = byId("period").valueAsNumber - 1;
  all(".period").forEach((period, index) => period.classList.toggle("away", index !== chosen));
}
byId("period").addEventListener("input", showPeriod);
showPeriod();

const maps = all(".map");
const { width, height } = maps[0].viewBox.baseVal;
const view = { x: width / 2, y: height / 2, scale: 1 };

function showView() {
  const [w, h] = [width * view.scale, height * view.scale];
  view.x = Math.min(Math.max(view.x, w / 2), width - w / 2);
  view.y = Math.min(Math.max(view.y, h / 2), height - h / 2);
  for (const map of maps) map.setAttribute("viewBox", [view.x - w / 2, view.y - h / 2, w, h].join(" "));
  byId("routes").style.setProperty("--zoom", view.scale);
}
for (const button of all("[data-zoom]")) {
  button.addEventListener("click", () => {
    view.scale = Math.min(Math.max(view.scale * button.dataset.zoom, 1 / 64), 1);
    showView();
  });
}
for (const map of maps) {
  map.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    view.x -= event.movementX / map.getScreenCTM().a;
    view.y -= event.movementY / map.getScreenCTM().a;
    showView();
  });
}

for (const period of all(".period")) {
  const [rows, tours] = [all("tbody", period), all(".tour", period)];
  const pick = (index) => {
    const wanted = !rows[index].classList.contains("picked");
    for (const group of [rows, tours]) {
      group.forEach((element, at) => element.classList.toggle("picked", wanted && at === index));
    }
  };
  rows.forEach((row, index) => row.addEventListener("click", () => pick(index)));
  tours.forEach((tour, index) => tour.addEventListener("click", () => {
    pick(index);
    rows[index].scrollIntoView({ block: "nearest" });
  }));
}

const cards = all(".cards figure");
let mostSites = FIRST_SITES;

function showSites() {
  const wanted = byId("search").value.trim().toLowerCase();
  const found = cards.filter((card) => card.querySelector("b").textContent.toLowerCase().includes(wanted));
  const shown = new Set(found.slice(0, mostSites));
  for (const card of cards) card.hidden = !shown.has(card);
  byId("all").hidden = shown.size === found.length;
  byId("shown").textContent = `Showing ${shown.size} of ${cards.length}.`;
}
if (cards.length) {
  byId("search").addEventListener("input", showSites);
  byId("all").addEventListener("click", () => {
    mostSites = Infinity;
    showSites();
  });
  showSites();
}
