// What is drawn above and over a chart's bars: the axis, releases, due dates and lines; and the legend.

const DIAMOND = "l4 4l-4 4l-4 -4z";

class Marks {
  /** @param {Chart} chart */
  constructor(chart, svg) {
    this.chart = chart;
    this.svg = svg;
  }

  add = (...parts) => shape(this.svg, ...parts);

  draw(ticks) {
    const { byJob, width, followed, visible } = this.chart;
    if (byJob) this.drawReleases();
    this.drawDueStrokes(byJob ? visible : followed ? [followed] : []);
    this.add("rect", { class: "cover", width, height: HEAD });
    if (!byJob) this.drawReleases();
    if (!byJob && DUE_ROW) this.drawDueMarks();
    this.drawTicks(ticks);
    this.drawLines(this.drawTitle());
  }

  drawDue(kind, jobs, mark) {
    const due = jobs.filter((job) => job.due !== null && this.chart.shows(job.due));
    const path = (marked) => [...new Set(marked.map(mark))].join("");
    this.add("path", { class: kind, d: path(due.filter((job) => !isLate(job))) });
    this.add("path", { class: `${kind} missed`, d: path(due.filter(isLate)) });
  }

  // Across the job's own row, or across all the machines for the job that is followed.
  drawDueStrokes(jobs) {
    const { x, y, byJob, rowHeight, height } = this.chart;
    this.drawDue("due", jobs, (job) => `M${x(job.due)} ${byJob ? y(job) : HEAD}v${byJob ? rowHeight : height}`);
  }

  drawDueMarks() {
    this.drawDue("due-mark", jobsByStart, (job) => `M${Math.round(this.chart.x(job.due))} ${HEAD - 22}${DIAMOND}`);
    this.add("text", { class: "tick", x: 6, y: HEAD - 15 }, "due");
  }

  drawReleases() {
    const { x, y, shows, byJob, visible, followed } = this.chart;
    const mark = (job) => `M${Math.round(x(job.release))} ${byJob ? y(job) + 7 : HEAD - 2}l-4 -7h8z`;
    const released = (byJob ? visible : jobsByStart).filter((job) => shows(job.release));
    this.add("path", { class: followed ? "release faded" : "release", d: [...new Set(released.map(mark))].join("") });
    if (released.includes(followed)) this.add("path", { class: "followed", d: mark(followed) });
    if (!byJob) this.add("text", { class: "tick", x: 6, y: HEAD - 3 }, "releases");
  }

  // A label at the right edge is moved in, and left out if it then meets its neighbour.
  drawTicks(ticks) {
    let free = 0;
    for (const [time, label] of [...ticks].sort((a, b) => a[0] - b[0])) {
      const half = textWidth(label) / 2;
      const x = Math.min(this.chart.x(time), this.chart.width - half);
      if (x - half < free) continue;
      free = x + half;
      this.add("text", { class: "tick", x, y: HEAD - 17 - DUE_ROW, "text-anchor": "middle" }, label);
    }
  }

  // Returns where it ends.
  drawTitle() {
    const day = shop.clock && wallClock(this.chart.first);
    const title = !day ? (shop.unit ?? "") : shop.clock.dated ? day.day : day.days ? `+${day.days}d` : "";
    this.add("text", { class: "tick", x: 6, y: 12 }, title);
    return title ? textWidth(title) + 12 : 0;
  }

  // Each line's name goes on its left, on the lower level or else the upper. With no room for its time, it goes without.
  drawLines(titleEnd) {
    const closed = shop.bound === shop.makespan;
    const end = shop.clock ? "ends" : closed ? "makespan = bound =" : "makespan";
    const lines = [["makespan", shop.makespan, end]];
    if (!closed && shop.bound !== null) lines.push(["bound", shop.bound, "bound"]);
    if (shop.now) lines.push(["now", shop.now, "now"]);
    const levels = [{ y: 26, from: 0, to: this.chart.width }, { y: 12, from: titleEnd, to: this.chart.width }];
    for (const [kind, time, name] of lines.sort((a, b) => b[1] - a[1]).filter((line) => this.chart.shows(line[1]))) {
      const x = this.chart.x(time);
      this.add("path", { class: kind, d: `M${x} ${HEAD - 12}V${this.chart.height}` });
      const nearest = x + 4 <= levels[0].to ? levels : [...levels].reverse();
      const ways = [`${name} ${when(time)}`, kind].flatMap((label) => nearest.map((level) => [label, level]));
      const [label, level] = ways.find(([label, { from, to }]) => textWidth(label) <= to - from) ?? [];
      if (!level) continue;
      const right = Math.max(Math.min(x + 4, level.to), level.from + textWidth(label));
      level.to = right - textWidth(label) - 10;
      this.add("text", { class: kind, x: right, y: level.y, "text-anchor": "end" }, label);
    }
  }
}

function drawLegend(legend, { byJob, dense, abridged }) {
  legend.replaceChildren();
  const add = (text, attributes) => {
    const entry = element(legend, "span");
    shape(shape(entry, "svg", { width: 14, height: 14 }), "path", { d: "M0 1h14v12H0z", ...attributes });
    entry.append(text);
  };
  if (byJob && shop.stages.length <= shop.colours.length) {
    shop.stages.forEach((name, stage) => add(name, { fill: colourOf(stage) }));
  }
  add("release", { class: "release", d: "M7 11l-4 -7h8z" });
  if (shop.lanes.some((lane) => lane.fixed.length)) add("fixed: already started", { fill: shop.fixedColour });
  const any = (kind) => machines.some((machine) => machine[kind].length);
  const anyUnfolded = (kind) => machines.some((machine) => !machine[kind].every(isFoldedAway));
  if (!byJob && anyUnfolded("down")) add("downtime", { class: "down" });
  if (!byJob && anyUnfolded("closed")) add("closed", { class: "closed" });
  if (folds.length) add("all closed (folded)", { class: "fold", d: "M3 -1h8v16H3z" });
  if (!byJob && any("changeovers")) add("changeover", { class: "changeover", d: "M0 4h14v6H0z" });
  if (any("pauses")) add("paused", { class: "paused", d: "M0 5h14v4H0z" });
  const [due, d] = byJob ? ["due", "M7 0v14"] : ["due-mark", `M7 3${DIAMOND}`];
  if (shop.dues.length) add("due", { class: due, d });
  if (jobsByStart.some(isLate)) {
    add("due, and missed", { class: `${due} missed`, d });
    add(`late ${shop.words.job}`, { class: "late", d: "M0 9h14v3H0z" });
  }
  if (abridged) element(legend, "span", `${abridged.short} is short for ${abridged.name}`);
  if (dense) element(legend, "span", "Zoom in to tell the operations apart.").className = "screen";
}
