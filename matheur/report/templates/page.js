"use strict";
// The address holds all that the reader has chosen, and the controls and the content follow it.
// So they agree after Back or a reload, and the address can be shared.
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const keysIn = (hash) => Object.fromEntries(new URLSearchParams(hash.slice(1)));
const DAYS = all("option", document.querySelector("[data-choice=day]"));
const NOTHING = { day: DAYS.find((day) => day.defaultSelected)?.value ?? "", driver: "", site: "", find: "" };
const views = [showSheets];
let choice = NOTHING;

function show(hash = location.hash) {
  choice = { ...NOTHING, ...keysIn(hash) };
  if (NOTHING.day && !DAYS.some((day) => day.value === choice.day)) choice.day = NOTHING.day;
  for (const control of all("[data-choice]")) {
    const value = choice[control.dataset.choice];
    if (control.value !== value) control.value = value;
  }
  for (const view of views) view();
}

function choose(changes, replaces = false) {
  const chosen = Object.entries({ ...choice, ...changes }).filter(([, value]) => value);
  const hash = "#" + new URLSearchParams(chosen);
  try {
    history[replaces ? "replaceState" : "pushState"]("seen", "", hash);
  } catch {} // a page in a notebook's frame has no address of its own
  show(hash);
}

function reveal({ day, driver, site }) {
  if (document.body.matches(".alone")) return scrollTo(0, 0);
  (site ? byId("sites") : (driver && byId("sheets")) || (day && byId("routes")) || null)?.scrollIntoView();
}

function arrive() {
  show();
  if (history.state) return; // the browser knows how far the page was scrolled
  reveal(keysIn(location.hash));
  history.replaceState("seen", "");
}

function showSheets() {
  const isChosen = (sheet) => ["day", "driver"].every((key) => !choice[key] || choice[key] === sheet.dataset[key]);
  const shown = all("#sheets .sheet").filter((sheet) => sheet.classList.toggle("shown", isChosen(sheet)));
  const day = DAYS.find((option) => option.value === choice.day)?.text ?? choice.day;
  const asked = [choice.driver, choice.day && day].filter(Boolean).join(", ");
  if (byId("no-sheet")) byId("no-sheet").textContent = shown.length ? "" : `This plan has no sheet for ${asked}.`;
  for (const button of all("[data-print=shown]")) button.disabled = !shown.length;
}

function printSheets(button) {
  const sheets = { shown: all("#sheets .sheet.shown"), all: all("#sheets .sheet") }[button.dataset.print];
  byId("printout").replaceChildren(...sheets.map((sheet) => sheet.cloneNode(true)));
  print();
}

function follow(link) {
  const { hash } = link;
  if (!hash.includes("=")) return byId(hash.slice(1)).scrollIntoView();
  const keys = keysIn(hash);
  choose({ ...(keys.site ? {} : { driver: "", site: "" }), find: "", ...keys });
  reveal(keys);
}

addEventListener("input", ({ target }) => {
  const key = target.dataset.choice;
  if (key === "find") choose({ find: target.value, site: "" }, true);
  else if (key) choose({ [key]: target.value });
});
addEventListener("click", (event) => {
  const [link, button] = ["a[href^='#']", "[data-print]"].map((kind) => event.target.closest(kind));
  if (button) printSheets(button);
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  follow(link);
});
addEventListener("afterprint", () => byId("printout").replaceChildren());
for (const moment of ["DOMContentLoaded", "popstate"]) addEventListener(moment, arrive);
addEventListener("pageshow", () => show()); // a browser may have put old values back into the controls
