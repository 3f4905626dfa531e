// A sheet as it was read, with an error's cell marked.

import { h } from "../dom.js";

const plural = (count, noun) => `${count.toLocaleString("en")} more ${noun}${count === 1 ? "" : "s"}`;

// `roles`, if given, has the role of each column, and `controls` what stands above it.
export function sheet(table, { roles = [], controls = null } = {}) {
  const more = [[table.more_rows, "row"], [table.more_columns, "column"]].filter(([count]) => count);
  return [
    h("div", { class: "sheet", tabindex: 0, role: "region",
      "aria-label": table.title ? `Sheet ${table.title}` : "The table" },
      h("table", {},
        h("thead", {}, h("tr", {}, h("td"), table.labels.map((label, at) =>
          h("th", { scope: "col" }, h("span", { class: "letter" }, label), controls?.[at])))),
        h("tbody", {}, table.rows.map((row) => line(table, row, roles))))),
    more.length > 0 && h("p", { class: "quiet" }, `Not shown: ${more.map((pair) => plural(...pair)).join(" and ")}.`),
  ];
}

function line(table, row, roles) {
  const cells = row.cells.map((text, at) => {
    const isFaulty = row.is_faulty && (table.faulty_column ?? at) === at;
    return h("td", {
      class: isFaulty ? "faulty" : roles[at] === "ignore" && "unused",
      tabindex: isFaulty && -1,
    }, text, isFaulty && h("span", { class: "unseen" }, " (the error is here)"));
  });
  return h("tr", { class: `${row.is_header ? "header" : ""} ${row.follows_a_gap ? "after-gap" : ""}` },
    h("th", { scope: "row" }, row.label), cells);
}

export function showFaultyCell() {
  /** @type {HTMLElement} */
  const cell = document.querySelector(".faulty");
  cell.scrollIntoView({ block: "center", inline: "center" });
  cell.focus({ preventScroll: true });
}
