// One period's map and vehicles. The maps of all periods share one view, the names and the tiles.
const MAPS = all(".map");
const { width: WIDTH, height: HEIGHT } = MAPS[0].viewBox.baseVal;
const WHOLE = { x: 0, y: 0, scale: 1 };
const [CLOSEST, MOST_NAMES, PRINTED_PIXELS, REACH] = [1 / 256, 60, 480, 20];
const paper = matchMedia("print");
let [view, period, isPrinting] = [WHOLE, 1, false];

const shownMap = () => MAPS[period - 1];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const visitsNow = (place) => visitsOf(place).filter((visit) => visit.period === period);
const driverOf = (visit) => BOOK.sheets[visit.sheet][2];
const unitsPerPixel = () => (WIDTH * view.scale) / (shownMap().getBoundingClientRect().width || PRINTED_PIXELS);

function shape(tag, attributes, ...children) {
  const made = document.createElementNS(MAPS[0].namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function draw() {
  const onPaper = isPrinting || paper.matches;
  const { x, y, scale } = onPaper ? WHOLE : view;
  const box = { x, y, w: WIDTH * scale, h: HEIGHT * scale, unit: onPaper ? WIDTH / PRINTED_PIXELS : unitsPerPixel() };
  for (const map of MAPS) map.setAttribute("viewBox", [x, y, box.w, box.h].join(" "));
  byId("routes").classList.toggle("zoomed", scale < 1);
  drawNames(box, onPaper ? "" : choice.driver);
  if (BOOK.tiles) drawTiles(byId("near-tiles"), scale < 1 && box);
}

// The plants are named first, then the chosen driver's stops, and then all others if they are few.
function drawNames({ x, y, w, h, unit }, driver) {
  const inView = (place) => place.x > x && place.x < x + w && place.y > y && place.y < y + h;
  const sites = PLACES.slice(BOOK.plants).filter(inView);
  const stops = (driver ? sites : []).flatMap((place) => visitsNow(place)
    .filter((visit) => visit.stop && driverOf(visit) === driver)
    .map((visit) => [place, `${visit.stop}. `]));
  const others = sites.length > MOST_NAMES || stops.length ? [] : sites;
  const plain = (places) => places.map((place) => [place, ""]);
  const plants = PLACES.slice(0, BOOK.plants).filter(inView);
  const [taken, texts] = [plants.map((plant) => ({ x: plant.x, y: plant.y + 4 * unit, half: 7 * unit })), []];
  for (const [place, number] of [...plain(plants), ...stops, ...plain(others)]) {
    const name = nameOf(place).replace(/^(.{23}).{2,}/su, "$1\u2026");
    const spots = [number + name, number.slice(0, -2)].filter(Boolean).flatMap((text) => [-10, 18].map((down) => {
      const half = 3.3 * text.length * unit;
      return { text, half, x: clamp(place.x, x + half, x + w - half), y: place.y + down * unit };
    }));
    const spot = spots.find((a) => taken.every((b) => Math.abs(a.x - b.x) > a.half + b.half || Math.abs(a.y - b.y) > 13 * unit));
    if (!spot) continue;
    taken.push(spot);
    texts.push(shape("text", { x: spot.x, y: spot.y, "font-size": 11.5 * unit }, spot.text));
  }
  byId("names").replaceChildren(...texts);
}

function drawTiles(layer, box) {
  const [url, left, top, world] = BOOK.tiles;
  const zoom = box ? clamp(Math.round(Math.log2(world / box.unit / 256)), 0, 19) : 0;
  const [count, side] = [2 ** zoom, world / 2 ** zoom];
  const span = (start, length) => {
    const first = Math.floor(start / side);
    return Array.from({ length: Math.floor((start + length) / side) - first + 1 }, (_, n) => first + n);
  };
  const kept = new Map([...layer.children].map((tile) => [tile.dataset.key, tile]));
  const rows = box ? span(box.y - top, box.h).filter((y) => y >= 0 && y < count) : [];
  layer.replaceChildren(...rows.flatMap((y) => span(box.x - left, box.w).map((x) => {
    const href = url.replaceAll("{z}", zoom).replaceAll("{x}", ((x % count) + count) % count).replaceAll("{y}", y);
    const place = { x: left + x * side, y: top + y * side, width: 1.003 * side, height: 1.003 * side };
    return kept.get(`${zoom} ${x} ${y}`) ?? shape("image", { href, ...place, "data-key": `${zoom} ${x} ${y}` });
  })));
}

// Zooms about a point, which is given in shares of the picture, and moves by some pixels.
function move(factor, [across, down] = [0.5, 0.5], [dx, dy] = [0, 0]) {
  const [scale, unit] = [clamp(view.scale * factor, CLOSEST, 1), unitsPerPixel()];
  view = {
    x: clamp(view.x + across * WIDTH * (view.scale - scale) - dx * unit, 0, WIDTH * (1 - scale)),
    y: clamp(view.y + down * HEIGHT * (view.scale - scale) - dy * unit, 0, HEIGHT * (1 - scale)),
    scale,
  };
  draw();
}

function sharesAt({ clientX, clientY }) {
  const { left, top, width, height } = shownMap().getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}

function placeAt(event) {
  const [across, down] = sharesAt(event);
  const [x, y] = [view.x + across * WIDTH * view.scale, view.y + down * HEIGHT * view.scale];
  let [nearest, least] = [null, REACH * unitsPerPixel()];
  for (const place of PLACES) {
    const distance = Math.hypot(place.x - x, place.y - y);
    if (distance < least) [nearest, least] = [place, distance];
  }
  return nearest;
}

function tell(place) {
  const lines = (place ? visitsNow(place) : []).map((visit) => element("p", {}, `${visit.time} `, sheetLink(visit), `: ${visit.load}`));
  byId("tip").replaceChildren(...(place ? [element("b", {}, siteLink(place)), ...lines] : []));
}

// Among many places a vehicle's stops are hard to make out, so the map closes in on them.
function pick(driver) {
  choose({ driver: driver === choice.driver ? "" : driver });
  if (!byId("routes").matches(".crowded")) return;
  const { x, y, width, height } = shownMap().querySelector(".picked .dots")?.getBBox() ?? { x: 0, y: 0, width: WIDTH, height: HEIGHT };
  const scale = clamp(1.4 * Math.max(width / WIDTH, height / HEIGHT), 1 / 16, 1);
  view = { x: x + (width - WIDTH * scale) / 2, y: y + (height - HEIGHT * scale) / 2, scale };
  move(1);
}

const KEYS = {
  ArrowLeft: [1, undefined, [60, 0]], ArrowRight: [1, undefined, [-60, 0]],
  ArrowUp: [1, undefined, [0, 60]], ArrowDown: [1, undefined, [0, -60]],
  "+": [0.5], "=": [0.5], "-": [2], 0: [Infinity],
};
const fingers = new Map();
let [dragged, tapped] = [0, null];

function drag(event) {
  const last = fingers.get(event.pointerId);
  if (!last) return tell(placeAt(event) ?? tapped);
  const other = [...fingers.values()].find((finger) => finger !== last);
  const apart = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
  const step = [event.clientX - last.clientX, event.clientY - last.clientY];
  fingers.set(event.pointerId, event);
  dragged += Math.hypot(...step);
  if (other) move(apart(last) / apart(event), sharesAt(other));
  else move(1, undefined, step);
}

const GESTURES = {
  pointerdown(event) {
    if (event.button) return;
    fingers.set(event.pointerId, event);
    dragged = 0;
  },
  pointermove: drag,
  click(event) {
    if (dragged > 5) return;
    tell((tapped = placeAt(event)));
    const [visit] = tapped ? visitsNow(tapped) : [];
    const driver = (visit ? driverOf(visit) : event.target.closest(".tour")?.dataset.driver) ?? "";
    if (driver !== choice.driver) choose({ driver });
  },
  dblclick: (event) => move(0.5, sharesAt(event)),
  wheel(event) {
    if (!event.ctrlKey) return; // the wheel alone scrolls the page
    event.preventDefault();
    move(2 ** clamp(event.deltaY / 100, -1, 1), sharesAt(event));
  },
  keydown(event) {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(...KEYS[event.key]);
  },
};
for (const map of MAPS) {
  for (const [name, handle] of Object.entries(GESTURES)) map.addEventListener(name, handle, { passive: false });
}
for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => fingers.delete(event.pointerId));

byId("routes").addEventListener("click", ({ target }) => {
  const { zoom, step, driver } = target.closest("a, .map, [data-zoom], [data-step], tbody, .lane")?.dataset ?? {};
  if (zoom) move(Number(zoom));
  if (step) choose({ day: DAYS[period - 1 + Number(step)].value });
  if (driver) pick(driver);
});

views.push(() => {
  const wanted = 1 + DAYS.findIndex((day) => day.value === choice.day);
  if (wanted !== period) tell((tapped = null));
  period = wanted;
  const [shown] = all(".period").filter((part, n) => part.classList.toggle("shown", n + 1 === period));
  const picked = all("[data-driver]", shown).filter((part) => part.classList.toggle("picked", part.dataset.driver === choice.driver));
  for (const button of all(".pick", shown)) button.ariaPressed = Boolean(button.closest(".picked"));
  for (const button of all("[data-step]")) button.disabled = !DAYS[period - 1 + Number(button.dataset.step)];
  for (const part of picked.filter((part) => part.matches("tbody, .lane"))) {
    const list = part.closest(".scroll");
    const down = part.getBoundingClientRect().top - list.getBoundingClientRect().top;
    if (down < 0 || down > list.clientHeight - 20) list.scrollTop += down - list.clientHeight / 2;
  }
  shownMap().classList.toggle("has-pick", picked.length > 0);
  shownMap().after(byId("tip"));
  draw();
});
for (const [moment, state] of Object.entries({ beforeprint: true, afterprint: false })) {
  addEventListener(moment, () => draw((isPrinting = state)));
}
paper.addEventListener("change", draw);
addEventListener("resize", draw);
if (BOOK.tiles) {
  // These stay under the nearer tiles, so that a print never has to wait for any.
  drawTiles(byId("far-tiles"), { x: 0, y: 0, w: WIDTH, h: HEIGHT, unit: WIDTH / 640 });
  const probe = Object.assign(new Image(), { onerror: () => (byId("no-tiles").hidden = false) });
  probe.src = byId("far-tiles").firstChild.getAttribute("href");
}
