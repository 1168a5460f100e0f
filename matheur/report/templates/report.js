const FIRST_SITES = 20;
const showPeriod = () => showOnly(byId("period").value);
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
  const sheets = all(`.sheets[data-period="${period.dataset.period}"] .sheet`);
  const [rows, tours, lanes] = ["tbody", ".tour", ".lane"].map((kind) => all(kind, period));
  const pick = (index) => {
    const wanted = !rows[index].classList.contains("picked");
    for (const group of [rows, tours, lanes, sheets]) {
      group.forEach((element, at) => element.classList.toggle("picked", wanted && at === index));
    }
  };
  for (const group of [rows, tours, lanes]) {
    group.forEach((element, index) => element.addEventListener("click", () => {
      pick(index);
      if (group === tours) rows[index].scrollIntoView({ block: "nearest" });
    }));
  }
}

const hasText = (element, input) => element.textContent.toLowerCase().includes(input.value.trim().toLowerCase());
byId("filter").addEventListener("input", ({ target }) => {
  for (const row of all("#grid tbody tr")) row.hidden = !hasText(row.cells[0], target);
});

const cards = all(".cards figure");
let mostSites = FIRST_SITES;

function showSites() {
  const found = cards.filter((card) => hasText(card.querySelector("b"), byId("search")));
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
