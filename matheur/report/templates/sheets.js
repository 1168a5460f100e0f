"use strict";
// Without scripts a page shows every period and every site.
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
document.body.classList.add("live");

function showOnly(period) {
  for (const part of all("[data-period]")) {
    part.classList.toggle("away", period !== "" && part.dataset.period !== period);
  }
}

const SHEETS_OF = {
  sheet: (button) => [button.closest(".sheet")],
  shown: () => all(".sheets:not(.away) .sheet"),
  all: () => all(".sheet"),
};
const printout = document.body.appendChild(document.createElement("div"));
printout.id = "printout";
for (const button of all("[data-print]")) {
  button.addEventListener("click", () => {
    const sheets = SHEETS_OF[button.dataset.print](button);
    printout.replaceChildren(...sheets.map((sheet) => sheet.cloneNode(true)));
    if (sheets.length) print();
  });
}
addEventListener("afterprint", () => printout.replaceChildren());
