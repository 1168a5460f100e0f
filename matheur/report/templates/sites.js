// The search, the table of places and one place's card. Users' texts only ever become text nodes.
const BOOK = JSON.parse(byId("directory").textContent);
const named = (fields) => (values) => Object.fromEntries(fields.map((field, n) => [field, values[n]]));
const PLACES = BOOK.entries.map(named(BOOK.fields.entry));
const visitsOf = (place) => place.visits.map(named(BOOK.fields.visit));
const stocksOf = (place) => place.stocks.map(named(BOOK.fields.stock));
const [FIRST_ROWS, MORE_ROWS, PRINTED_ROWS] = [12, 100, 2000];
const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
let [found, mostRows, searched] = [[], FIRST_ROWS, null];

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}
const quiet = (text) => text && element("small", {}, text);
const nameOf = (place) => place.name || place.id;
const siteLink = (place) => element("a", { href: "#" + new URLSearchParams({ site: place.id }) }, nameOf(place));
const sheetLink = (visit) => {
  const [href, driver] = BOOK.sheets[visit.sheet];
  return href ? element("a", { href }, driver) : driver;
};

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
function search(query) {
  const wanted = folded(query).trim();
  if (!wanted) return PLACES.slice(BOOK.plants).sort((a, b) => b.is_faulty - a.is_faulty);
  const words = wanted.split(/\s+/);
  const matches = PLACES.filter((place) => {
    place.keys ??= [place.id, place.name, ...place.orders.map(([id]) => id)].map(folded);
    place.words ??= [...place.keys, ...[place.address, ...place.notes].map(folded)].join(" ");
    return words.every((word) => place.words.includes(word));
  });
  return matches.sort((a, b) => b.keys.includes(wanted) - a.keys.includes(wanted));
}

function row(place) {
  const visits = visitsOf(place).filter((visit) => visit.period <= BOOK.periods.length);
  const units = (own) => own.length ? NUMBERS.format(own.reduce((sum, visit) => sum + visit.units, 0)) : "";
  const cells = BOOK.periods.map((_, n) => {
    const own = visits.filter((visit) => visit.period === n + 1);
    const look = { className: place.states[n + 1] ?? "", title: own.map((visit) => visit.load).join("; ") };
    return element("td", look, units(own), own.length > 1 && quiet(` (${own.length})`));
  });
  return element("tr", {}, element("th", {}, siteLink(place)), cells, element("td", {}, units(visits)));
}

function stockFigure({ item, levels, most, least }) {
  const [lowest, top] = [Math.min(...levels), Math.max(...levels, most ?? 0, least) || 1];
  const share = (level) => `${(100 * Math.max(level, 0)) / top}%`;
  const bars = levels.map((level, n) => element(
    "span",
    { title: `${BOOK.periods[n]}: ${NUMBERS.format(level)}`, className: level === lowest ? "lowest" : "" },
    element("i", { style: `height:${share(level)}` }),
    levels.length <= 7 && quiet(NUMBERS.format(level)),
  ));
  const limits = Object.entries({ minimum: least, holds: most }).filter(([, limit]) => limit);
  const when = BOOK.periods[levels.indexOf(lowest)];
  return element(
    "figure",
    {},
    element("figcaption", {}, "Lowest: ", element("b", {}, `${NUMBERS.format(lowest)} ${item}`), `, ${when}`),
    levels.length > 1 && element("div", { className: "bars" }, bars, least > 0 && element("hr", { style: `bottom:${share(least)}` })),
    quiet(limits.map(([name, limit]) => `${name} ${NUMBERS.format(limit)}`).join(", ")),
  );
}

function card(place) {
  const list = (title, lines, none) => (lines.length || none) && element(
    "div", {}, element("h4", {}, title), lines.length ? lines : element("p", { className: "quiet" }, none),
  );
  const visits = visitsOf(place).map((visit) => element(
    "p", {}, element("b", {}, `${BOOK.periods[visit.period - 1] ?? "Later"} ${visit.time} `), sheetLink(visit), `: ${visit.load}`,
  ));
  const orders = place.orders.map(([id, text]) => element("p", {}, element("b", {}, id), ` ${text}`));
  return [
    element("h3", {}, nameOf(place), " ", quiet(place.name && place.id)),
    element("p", { className: "quiet" }, [place.address, ...place.notes].filter(Boolean).join(" \u00b7 ")),
    element(
      "div",
      { className: "columns" },
      list("Visits", visits, "None in this plan."),
      list("Orders", orders, ""),
      list("Stock at the end of each period", stocksOf(place).map(stockFigure), "None in this plan."),
    ),
  ];
}

function showRows(places = found, most = mostRows) {
  byId("rows").replaceChildren(...places.slice(0, most).map(row));
  byId("grid").hidden = !places.length;
  byId("more").hidden = places.length <= most;
  byId("found").textContent = places.length || !choice.find
    ? `Showing ${NUMBERS.format(Math.min(most, places.length))} of ${NUMBERS.format(places.length)}.`
    : `Nothing matches "${choice.find.trim()}".`;
}

views.push(() => {
  if (searched !== choice.find) {
    [found, mostRows, searched] = [search(choice.find), FIRST_ROWS, choice.find];
    showRows();
  }
  const place = choice.site ? PLACES.find(({ id }) => id === choice.site) : choice.find.trim() && found[0];
  byId("card").replaceChildren(...(place ? card(place) : choice.site ? [`This plan has no "${choice.site}".`] : []));
});
byId("more").addEventListener("click", () => showRows(found, (mostRows += MORE_ROWS)));
addEventListener("beforeprint", () => showRows(search(""), PRINTED_ROWS));
addEventListener("afterprint", () => showRows());
