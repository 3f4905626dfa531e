// The schedule as rows by machine and by job, and times as text.

// Typed as a control, since many are. A property that no element has is still an error.
const byId = (id) => /** @type {HTMLInputElement & HTMLSelectElement} */ (document.getElementById(id));
const shop = JSON.parse(byId("data").textContent);
const DAY = 86400;

const colourOf = (number) => shop.colours[number % shop.colours.length];
const periodsOf = (pairs) => pairs.map(([start, end]) => ({ start, end }));
const calendars = shop.calendars.map(periodsOf);
const crewOf = new Map(shop.crews);
const jobs = shop.jobs.map((name, number) => ({
  name, number, short: shop.shortNames[number], release: shop.releases[number], work: [],
  due: shop.dues[number] ?? null, deadline: shop.deadlines[number] ?? null, family: shop.families[number],
}));
const machines = shop.lanes.map((lane) => ({
  name: `${shop.stages[lane.stage]} · ${lane.name}`,
  stage: lane.stage,
  machine: lane.name,
  down: calendars[lane.down],
  closed: calendars[lane.closed],
  work: [], changeovers: [], pauses: [],
}));
machines.forEach((machine, number) => {
  machine.row = number;
  const fixed = new Set(shop.lanes[number].fixed);
  for (const [job, start, end, changeover = 0, paused = 0, pauses] of shop.lanes[number].work) {
    const operation = { job: jobs[job], machine, start, end, changeover, paused, fixed: fixed.has(machine.work.length), parts: undefined };
    if (changeover) machine.changeovers.push({ start: start - changeover, end: start, from: machine.work.at(-1).job, to: jobs[job] });
    if (pauses) {
      const edges = [start, ...pauses.flat(), end];
      operation.parts = periodsOf([start, ...pauses].map((_, part) => edges.slice(2 * part, 2 * part + 2)));
      for (const pause of periodsOf(pauses)) machine.pauses.push(pause);
    }
    machine.work.push(operation);
    jobs[job].work.push(operation);
  }
});
const partsOf = (operation) => operation.parts ?? [operation]; // between its pauses
const isLate = (job) => job.due !== null && job.work.at(-1).end > job.due;
for (const job of jobs) job.work.sort((first, second) => first.start - second.start);
const jobsByStart = jobs.filter((job) => job.work.length).sort((a, b) => a.work[0].start - b.work[0].start);
jobsByStart.forEach((job, row) => (job.row = row));

const visit = (job, stage) => jobs[job]?.work.find((operation) => operation.machine.stage === stage) ?? {};
for (const [job, stage, machine, start] of shop.moved) {
  visit(job, stage).change = `was ${when(start)} on ${shop.words.machine} ${machine}`;
}
for (const [job, stage] of shop.redone) visit(job, stage).change = "done again";
const remark = (operation) => (operation.fixed ? "fixed" : (operation.change ?? ""));

// Times have at most 15 digits, so this drops binary noise and nothing else.
function digits(value, scale = value) {
  const decimals = Math.min(9, Math.max(0, 15 - Math.trunc(Math.abs(scale)).toString().length));
  return value.toFixed(decimals).replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");
}

function lasting(start, end) {
  const length = digits(end - start, end);
  return shop.unit ? `${length} ${length === "1" ? shop.unit.slice(0, -1) : shop.unit}` : length;
}

const lengthIfAny = (length) => (length ? lasting(0, length) : "");

function promises(job) {
  const outcome = isLate(job) ? `late by ${lasting(job.due, job.work.at(-1).end)}` : "on time";
  return [job.due !== null && `due ${limit(job.due)}, ${outcome}`, job.deadline !== null && `deadline ${limit(job.deadline)}`]
    .filter(Boolean);
}

// Dates are read as UTC, so that the reader's time zone does not move them.
function wallClock(time) {
  const date = new Date(Math.round((shop.clock.origin + time * shop.clock.unit) * 1000));
  const [day, hours] = date.toISOString().split(/[TZ]/);
  const days = Math.floor(date.getTime() / 1000 / DAY) - Math.floor(shop.clock.origin / DAY);
  return { date, day, days, hours: hours.replace(/(:00)?\.000$/, "") };
}

function when(time) {
  // A due date may lie past any calendar.
  if (!shop.clock || Math.abs(shop.clock.origin + time * shop.clock.unit) > 2.5e11) return digits(time);
  const { day, days, hours } = wallClock(time);
  if (!shop.clock.dated) return days ? `${hours} ${days > 0 ? "+" : ""}${days}d` : hours;
  // A schedule of one day names it once, in the verdict and above the chart.
  return [shop.start, shop.end].every((edge) => wallClock(edge).day === day) ? hours : `${dayOf(time)} ${hours}`;
}

// As in the rest of the page: a weekday alone, unless it could be taken for another.
function dayOf(time) {
  const { date, days } = wallClock(time);
  const [, weekday, day, month, year] = date.toUTCString().match(/(\w+), 0?(\d+) (\w+) (\S+)/);
  const span = Math.max(days, shop.clock.lastDay) - Math.min(days, 0);
  return [weekday, day, month, year].slice(0, span < 7 ? 1 : span < 365 ? 3 : 4).join(" ");
}

// A due date or a deadline. At midnight it ends the day before.
function limit(time) {
  const text = when(time);
  return shop.clock?.dated && text.endsWith(" 00:00") ? `${dayOf(time - DAY / shop.clock.unit)} 24:00` : text;
}

// The index of the first of `periods`, which are in order, that ends after `time`.
function firstEndingAfter(periods, time) {
  let [low, high] = [0, periods.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (periods[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Names reach the page through these three only, and so always as text.
function element(parent, tag, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

function shape(parent, tag, attributes = {}, text = "") {
  const made = parent.appendChild(document.createElementNS(byId("gantt").namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function table(parent, headers, rows) {
  const used = headers.map((_, column) => rows.some((row) => row[column] !== ""));
  const made = element(parent, "table");
  const add = (section, tag, cells) => {
    const line = element(section, "tr");
    cells.forEach((cell, column) => used[column] && element(line, tag, cell));
  };
  add(element(made, "thead"), "th", headers);
  const body = element(made, "tbody");
  for (const row of rows) add(body, "td", row);
}
