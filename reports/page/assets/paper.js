// The dispatch list on screen, and the printed chart: as it is on screen, cut into sheets.

const LIST_ROWS = 500; // shown at a time on screen
const MOST_PRINTED_ROWS = 1000;
const PAPER_WIDTH = 1030;
const FIRST_SHEET_ROWS = 26; // under the verdict
const SHEET_ROWS = 36;

function dispatchList(parent, operations) {
  table(parent, [shop.words.job, "changeover", "start", "end", "paused", "then to", "note"], operations.map((operation) => {
    const route = operation.job.work;
    const next = route[route.indexOf(operation) + 1]?.machine.name ?? "done";
    const times = [lengthIfAny(operation.changeover), when(operation.start), when(operation.end), lengthIfAny(operation.paused)];
    return [operation.job.name, ...times, next, remark(operation)];
  }));
}

function showList(rows) {
  const [list, { work }] = [byId("list"), machines[byId("machine").selectedIndex]];
  list.replaceChildren();
  if (work.length) dispatchList(list, work.slice(0, rows));
  else element(list, "p", `This ${shop.words.machine} has no work.`);
  if (work.length > rows) {
    element(list, "button", `Show more (${rows} of ${work.length})`).onclick = () => showList(rows * 2);
  }
}

function printCharts(parent) {
  parent.replaceChildren();
  const total = view.by === "job" ? jobsByStart.length : machines.length;
  const [rows, rowHeight] = [Math.min(total, MOST_PRINTED_ROWS), Math.max(16, Math.min(32, Math.floor(340 / total)))];
  for (let first = 0, count; first < rows; first += count) {
    count = Math.min(first ? SHEET_ROWS : FIRST_SHEET_ROWS, rows - first);
    const sheet = new Chart(view, PAPER_WIDTH, rowHeight, HEAD + count * rowHeight, first * rowHeight);
    sheet.draw(shape(parent, "svg"));
    if (!first) drawLegend(byId("legend"), sheet);
  }
  if (rows < total) element(parent, "p", `The first ${rows} rows of ${total}. An .xlsx output has them all.`);
}

// The machines' lists follow the zoom, so that one shift can be printed.
function cutListsToView() {
  const [first, last, isZoomed] = [timeOf(view.from), timeOf(view.to), !byId("zoom-all").disabled];
  for (const row of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("#machines [data-period]"))) {
    const [start, end] = row.dataset.period.split(" ").map(Number);
    row.hidden = isZoomed && (end <= first || start >= last);
  }
  for (const top of document.querySelectorAll("#machines thead td")) {
    top.querySelector(".cut")?.remove();
    if (isZoomed) element(top, "p", "Listed here: only the period that the chart shows.").className = "cut";
  }
}

for (const machine of machines) element(byId("machine"), "option", machine.name);
byId("machine").onchange = () => showList(LIST_ROWS);
showList(LIST_ROWS);
byId("print").onclick = () => print();
addEventListener("beforeprint", () => {
  printCharts(byId("printed-charts"));
  cutListsToView();
});
addEventListener("afterprint", redraw);
