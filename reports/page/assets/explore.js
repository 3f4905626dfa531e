// The chart on screen: switching, zooming, moving, details under the pointer, and following one job.

const END = placeOf(shop.end);
const view = { by: "machine", from: shop.start, to: END, followed: undefined };
const WHOLE = END - shop.start;
const CLOSEST = Math.max((WHOLE * shop.typicalShare) / 50, shop.end * 1e-12);
const [viewport, gantt, tip] = ["viewport", "gantt", "tip"].map(byId);
/** @type {Chart} */
let chart;

function redraw() {
  if (!viewport.clientWidth) return; // being printed
  const rows = view.by === "job" ? jobsByStart.length : machines.length;
  // Browsers cap an element's height, at some 17 million pixels.
  const rowHeight = rows <= 12 ? 34 : rows <= 20 ? 26 : rows < 500_000 ? 22 : 16;
  byId("extent").style.height = `${HEAD + rows * rowHeight}px`;
  const [width, height] = [viewport.clientWidth, viewport.clientHeight];
  Object.assign(gantt.style, { width: `${width}px`, height: `${height}px` });
  chart = new Chart(view, width, rowHeight, height, viewport.scrollTop);
  chart.draw(gantt);
  drawLegend(byId("legend"), chart);
  const slack = WHOLE - (view.to - view.from);
  byId("pan").hidden = byId("zoom-out").disabled = byId("zoom-all").disabled = slack <= WHOLE * 1e-9;
  byId("pan").valueAsNumber = (view.from - shop.start) / (slack || 1);
  tip.hidden = true;
}

const allowed = (length) => Math.min(Math.max(length, CLOSEST), WHOLE);

function look(from, length) {
  view.from = Math.max(Math.min(from, END - allowed(length)), shop.start);
  view.to = view.from === END - allowed(length) ? END : view.from + allowed(length);
  redraw();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  const length = view.to - view.from;
  const next = allowed(length / factor);
  look(around - ((around - view.from) * next) / length, next);
}

const move = (time) => look(view.from + time, view.to - view.from);

function showBy(by) {
  view.by = by;
  for (const kind of ["machine", "job"]) byId(`by-${kind}`).setAttribute("aria-pressed", `${kind === by}`);
  redraw();
  scrollToRow(view.followed && (by === "job" ? view.followed : view.followed.work[0].machine));
}

function scrollToRow(row) {
  viewport.scrollTop = row ? (row.row + 0.5) * chart.rowHeight - (chart.height - HEAD) / 2 : 0;
  redraw();
}

function follow(job) {
  view.followed = job;
  const route = byId("route");
  route.hidden = !job;
  route.replaceChildren();
  if (job) {
    element(route, "h3", [`${job.name}, released at ${when(job.release)}`, ...promises(job)].join("; "));
    const headers = ["step", shop.words.machine, "start", "end", "takes", "paused", "waits before", "note"];
    table(route, headers, job.work.map((operation, step) => [
      step + 1, operation.machine.name, when(operation.start), when(operation.end),
      lasting(operation.start + operation.paused, operation.end), lengthIfAny(operation.paused),
      lasting(job.work[step - 1]?.end ?? job.release, operation.start),
      remark(operation),
    ]));
  }
  redraw();
}

function find(text) {
  const wanted = text.trim().toLowerCase();
  const matches = wanted ? jobsByStart.filter((job) => job.name.toLowerCase().includes(wanted)) : [];
  const job = matches.sort((a, b) => a.name.length - b.name.length || a.number - b.number)[0];
  byId("found").textContent = wanted && !job ? `No such ${shop.words.job}` : "";
  follow(job);
  if (!job) return;
  const [start, end] = [job.work[0].start, job.work.at(-1).end];
  if (chart.dense || !chart.shows(start) || !chart.shows(end)) {
    const length = Math.max((placeOf(end) - placeOf(start)) * 1.2, WHOLE * shop.typicalShare * 20);
    look((placeOf(start) + placeOf(end) - length) / 2, length);
  }
  showBy(view.by);
}

// What lies under the pointer: work, a changeover, a stop, or some due dates or releases. Thin ones get a few pixels' grace.
function under(event) {
  const { left, top } = gantt.getBoundingClientRect();
  const [x, y] = [event.clientX - left, event.clientY - top];
  const [time, grace, row] = [chart.timeAt(x), 4 / chart.scale, chart.rowAt(y)];
  if (x < chart.left - 4) return { row, job: chart.byJob ? row : undefined };
  const at = (periods, slack) =>
    [periods[firstEndingAfter(periods, time - slack)]].find((period) => period?.start <= time + slack);
  const [changeover, down, closed] = ["changeovers", "down", "closed"].map((kind) => at(row?.[kind] ?? [], 0));
  const other = changeover ?? down ?? closed;
  const operation = row && (at(row.work, 0) ?? (other ? undefined : at(row.work, grace)));
  const fold = row && foldAround(time);
  if (operation || other || fold) return { row, operation, changeover, down, closed, fold, job: operation?.job };
  if (!chart.byJob && DUE_ROW && y > HEAD - 24 && y <= HEAD - 12) {
    const due = jobsByStart.filter((job) => job.due !== null && chart.shows(job.due) && Math.abs(chart.x(job.due) - x) <= 5);
    return { due: due.sort((a, b) => Number(isLate(b)) - Number(isLate(a))), job: due[0] };
  }
  const marked = chart.byJob ? [row] : y < HEAD && y > HEAD - 14 ? jobsByStart : [];
  const released = marked.filter((job) => job && chart.shows(job.release) && Math.abs(chart.x(job.release) - x) <= 4);
  return { released, job: released[0] };
}

/** @param {ReturnType<typeof under>} found */
function details({ row, operation, changeover, down, closed, fold, released, due }) {
  const period = ({ start, end }) => `${when(start)} to ${when(end)} (${lasting(start, end)})`;
  if (operation) {
    const { job, machine } = operation;
    const step = `step ${job.work.indexOf(operation) + 1} of ${job.work.length}, released at ${when(job.release)}`;
    const place = `${shop.stages[machine.stage]}, ${shop.words.machine} ${machine.machine}`;
    const rules = [
      job.family && `family ${job.family}`,
      operation.changeover && `after a changeover of ${lengthIfAny(operation.changeover)}`,
      operation.paused && `paused for ${lengthIfAny(operation.paused)} of that`,
      crewOf.has(machine.stage) && `takes one of ${crewOf.get(machine.stage)}`,
    ];
    return [job.name, place, period(operation), ...rules, step, ...promises(job), remark(operation)];
  }
  if (changeover) return [`${row.name} changes over`, `from ${changeover.from.family} to ${changeover.to.family}`, period(changeover)];
  if (fold) return ["All is closed", period(fold)];
  if (down) return [`${row.name} is down`, down.end < shop.end ? period(down) : `from ${when(down.start)}`];
  if (closed) return [`${shop.stages[row.stage]} is closed`, period(closed)];
  const listed = (title, jobs, line) =>
    (jobs.length ? [title, ...jobs.slice(0, 6).map(line), jobs.length > 6 ? `and ${jobs.length - 6} more` : ""] : []);
  if (due) return listed("Due", due, (job) => `${job.name}: ${promises(job)[0]}`);
  if (released) return listed("Released", released, (job) => `${job.name} at ${when(job.release)}`);
  return row ? [row.name, ...(chart.byJob ? promises(row) : [])] : [];
}

function showTip(event) {
  const found = under(event);
  const lines = details(found).filter(Boolean);
  gantt.style.cursor = found.job ? "pointer" : "";
  tip.hidden = !lines.length;
  tip.replaceChildren();
  for (const line of lines) element(tip, "div", line);
  const below = event.clientY + 16;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${below + tip.offsetHeight > innerHeight ? event.clientY - tip.offsetHeight - 8 : below}px`;
}

let drag;
gantt.onpointerdown = (event) => {
  if (event.button) return;
  drag = { x: event.clientX, from: view.from, moved: false };
  gantt.setPointerCapture(event.pointerId);
};
gantt.onpointermove = (event) => {
  if (drag) drag.moved ||= Math.abs(event.clientX - drag.x) > 4;
  if (drag?.moved) move(drag.from - view.from - (event.clientX - drag.x) / chart.scale);
  else showTip(event);
};
gantt.onpointerup = (event) => {
  if (drag && !drag.moved) {
    const { job } = under(event);
    byId("find").value = byId("found").textContent = "";
    follow(job === view.followed ? undefined : job);
  }
  drag = undefined;
};
gantt.onpointercancel = () => (drag = undefined);
gantt.onpointerleave = () => (tip.hidden = true);
gantt.addEventListener("wheel", (event) => {
  const x = event.clientX - gantt.getBoundingClientRect().left;
  if (event.ctrlKey || event.metaKey) zoom(2 ** Math.max(-1, Math.min(1, -event.deltaY / 150)), chart.placeAt(x));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) move(event.deltaX / chart.scale);
  else return;
  event.preventDefault();
}, { passive: false });
viewport.onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const stride = (view.to - view.from) / 5;
  ({
    "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), Escape: () => follow(),
    ArrowLeft: () => move(-stride), ArrowRight: () => move(stride),
  })[event.key]?.();
};
viewport.onscroll = redraw;
byId("by-machine").onclick = () => showBy("machine");
byId("by-job").onclick = () => showBy("job");
byId("zoom-in").onclick = () => zoom(2, view.followed?.work.filter((item) => chart.shows(item.start)).map((item) => placeOf(item.start))[0]);
byId("zoom-out").onclick = () => zoom(0.5);
byId("zoom-all").onclick = () => look(shop.start, WHOLE);
byId("find").oninput = () => find(byId("find").value);
byId("pan").oninput = () =>
  move(shop.start + byId("pan").valueAsNumber * (WHOLE - (view.to - view.from)) - view.from);
addEventListener("resize", redraw);
redraw();
