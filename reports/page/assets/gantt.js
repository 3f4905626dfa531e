// Draws the Gantt chart. Only what is in view is drawn, and bars of one colour share a path.

const DUE_ROW = shop.dues.length ? 13 : 0;
const HEAD = 58 + DUE_ROW; // above the rows: names of the lines, tick labels, due dates, release marks
const SMALLEST_LABEL = 8;
const RIGHT = 16;
const NARROWEST_BAR = 7; // under this, a typical bar is too thin to carry its job's colour
const NARROWEST_PAUSE = 3; // under this, only its outline would show
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => ruler.measureText(text).width;
const widestName = (rows) => rows.slice(0, 2000).reduce((most, row) => Math.max(most, textWidth(row.name)), 0);
const NAME_WIDTH = { machine: widestName(machines), job: widestName(jobsByStart) };

const pausesOf = ({ parts = [] }) => parts.slice(1).map(({ start }, before) => ({ start: parts[before].end, end: start }));

function shortened(text, width) {
  if (textWidth(text) <= width) return text;
  // From the middle: names that share a prefix differ at the end.
  const letters = [...text];
  for (let kept = Math.min(letters.length, 60) >> 1; kept > 1; kept--) {
    const short = `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
    if (textWidth(short) <= width) return short;
  }
  return "…";
}

// `view` says what to show: by, followed, and the places from and to. `scroll` is the pixels of rows hidden above.
class Chart {
  by; from; to; followed; width; rowHeight; height; scroll; first; last; abridged;

  constructor(view, width, rowHeight, height, scroll) {
    Object.assign(this, view, { width, rowHeight, height, scroll });
    this.byJob = view.by === "job";
    this.rows = this.byJob ? jobsByStart : machines;
    this.left = Math.min(Math.max(NAME_WIDTH[view.by], 48), width / 4) + 16;
    this.span = Math.max(width - this.left - RIGHT, 1);
    this.scale = this.span / (view.to - view.from);
    [this.first, this.last] = [timeOf(view.from), timeOf(view.to)];
    this.typicalBar = shop.typicalShare * (placeOf(shop.end) - shop.start) * this.scale;
    this.dense = this.typicalBar < NARROWEST_BAR;
    this.byStage = this.byJob || this.dense;
    this.visible = this.rows.slice(Math.floor(scroll / rowHeight), Math.ceil((scroll + height - HEAD) / rowHeight));
  }

  x = (time) => this.left + (Math.min(Math.max(placeOf(time), this.from), this.to) - this.from) * this.scale;
  y = (row) => HEAD + row.row * this.rowHeight - this.scroll;
  timeAt = (x) => timeOf(this.placeAt(x));
  placeAt = (x) => this.from + (x - this.left) / this.scale;
  rowAt = (y) => (y < HEAD ? undefined : this.rows[Math.floor((y - HEAD + this.scroll) / this.rowHeight)]);
  shows = (time) => this.from <= placeOf(time) && placeOf(time) <= this.to;
  box = (left, right, row, inset = this.rowHeight < 20 ? 1.5 : 3) =>
    `M${left.toFixed(2)} ${this.y(row) + inset}H${right.toFixed(2)}v${this.rowHeight - 2 * inset}H${left.toFixed(2)}z`;

  inView(periods) {
    return periods.slice(firstEndingAfter(periods, this.first), firstEndingAfter(periods, this.last) + 1)
      .filter((period) => period.start < this.last);
  }

  // One that ends within a pixel of the last is left out, so the pixels bound the size of the drawing.
  drawPeriods(svg, kind, periodsIn, inset) {
    const boxes = [];
    for (const row of this.visible) {
      let drawn = -Infinity;
      for (const { start, end } of this.inView(periodsIn(row) ?? [])) {
        if (this.x(end) < drawn + 1) continue;
        drawn = this.x(end);
        boxes.push(this.box(this.x(start), drawn, row, inset));
      }
    }
    shape(svg, "path", { class: kind, d: boxes.join("") });
  }

  colour({ fixed, job, machine }) {
    return fixed ? shop.fixedColour : colourOf(this.byStage ? machine.stage : job.number);
  }

  draw(svg) {
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    const ticks = timeTicks(this.from, this.to, this.span);
    this.drawRows(svg, ticks);
    this.drawBars(shape(svg, "g", { class: this.followed ? "bars faded" : "bars" }));
    if (this.followed) this.drawFollowed(svg);
    new Marks(this, svg).draw(ticks);
  }

  drawRows(svg, ticks) {
    const banded = this.visible.filter((row) => (this.byJob ? row.row : row.stage) % 2 === 0);
    shape(svg, "path", { class: "band", d: banded.map((row) => this.box(0, this.width, row, 0)).join("") });
    shape(svg, "path", { class: "grid", d: ticks.map(([time]) => `M${this.x(time)} ${HEAD}V${this.height}`).join("") });
    this.drawPeriods(svg, "closed", (row) => row.closed, 0);
    this.drawPeriods(svg, "down", (row) => row.down, 0);
    const fold = ({ start, end }) => `M${this.x(start)} ${HEAD - 1}H${this.x(end)}V${this.height + 1}H${this.x(start)}z`;
    shape(svg, "path", { class: "fold", d: this.inView(folds).map(fold).join("") });
    for (const row of this.visible) {
      const place = { class: "name", x: 6, y: this.y(row) + this.rowHeight / 2 + 4 };
      shape(svg, "text", place, shortened(row.name, this.left - 15));
    }
  }

  drawBars(layer) {
    const paths = new Map();
    const pausesIn = (row) => row.pauses ?? row.work.flatMap(pausesOf);
    this.drawPeriods(shape(layer, "g"), "changeover", (row) => row.changeovers, this.rowHeight * 0.28);
    const wide = (row) => pausesIn(row).filter(({ start, end }) => (placeOf(end) - placeOf(start)) * this.scale >= NARROWEST_PAUSE);
    this.drawPeriods(shape(layer, "g"), "paused", wide, this.rowHeight * 0.42);
    const labels = shape(layer, "g");
    for (const row of this.visible) {
      for (const { left, right, colour, operation } of this.barsOf(row)) {
        paths.set(colour, (paths.get(colour) ?? "") + this.box(left, right, row));
        if (operation) this.label(labels, operation, row, left, right);
      }
    }
    for (const [fill, d] of paths) layer.insertBefore(shape(layer, "path", { fill, d }), labels);
    this.drawLateness(layer);
  }

  // A red line under each bar of a late job.
  drawLateness(layer) {
    if (!shop.dues.length) return;
    const late = (row) => this.inView(row.work).filter(({ job }) => isLate(job)).flatMap(partsOf);
    const line = shape(layer, "g", { transform: `translate(0 ${this.rowHeight / 2 - (this.rowHeight < 20 ? 1.5 : 3)})` });
    this.drawPeriods(line, "late", late, this.rowHeight / 2 - 1.5);
  }

  // Bars that touch are joined if too thin for a seam, so the pixels bound the size of the drawing.
  barsOf(row) {
    const bars = [];
    for (const operation of this.inView(row.work)) {
      for (const part of operation.parts ? this.inView(operation.parts) : [operation]) {
        const [left, end, colour] = [this.x(part.start), this.x(part.end), this.colour(operation)];
        const last = bars.at(-1);
        if (!this.dense) bars.push({ left, right: Math.max(end - 1, left + 0.6), colour, operation });
        else if (!this.byJob && this.typicalBar > 1) bars.push({ left, right: end - (end - left) / 6, colour });
        else if (last?.colour === colour && left - last.right < 0.25) last.right = Math.max(last.right, end);
        else bars.push({ left, right: Math.max(end, left + (this.byJob ? 3 : 0.5)), colour });
      }
    }
    return bars;
  }

  // The whole name if it fits, else the short one, which may stand upright.
  label(layer, { job, machine }, row, left, right) {
    const room = right - left - 2;
    if (right - left < SMALLEST_LABEL - 1) return;
    const names = this.byJob ? [machine.name, shop.stages[machine.stage]] : [job.name, job.short].filter(Boolean);
    const [x, y] = [(left + right) / 2, this.y(row) + this.rowHeight / 2];
    const write = (name, size, more) => {
      if (name === job.short) this.abridged ??= job;
      shape(layer, "text", { class: "label", x, y: y + size / 3, "text-anchor": "middle", style: `font-size:${size}px`, ...more }, name);
    };
    const sizeIn = (length, name) => Math.min(12, Math.floor((12 * length) / textWidth(name)));
    const level = names.find((name) => sizeIn(room, name) > SMALLEST_LABEL);
    if (level) return write(level, sizeIn(room, level));
    if (room > 60) return write(shortened(names.at(-1), room), 12);
    const uprightSize = (name) => Math.min(sizeIn(this.rowHeight - 8, name), Math.floor(room + 3), 10);
    const upright = !this.byJob && names.find((name) => uprightSize(name) >= SMALLEST_LABEL);
    if (upright) write(upright, uprightSize(upright), { transform: `rotate(-90 ${x} ${y})` });
  }

  drawFollowed(svg) {
    const rowOf = (operation) => (this.byJob ? operation.job : operation.machine);
    const point = (time, operation) => `${this.x(time)} ${this.y(rowOf(operation)) + this.rowHeight / 2}`;
    const route = this.followed.work;
    const links = route.slice(1).map((next, step) => [route[step], next])
      .filter(([last, next]) => this.shows(last.end) && this.shows(next.start))
      .map(([last, next]) => `M${point(last.end, last)}L${point(next.start, next)}`);
    shape(svg, "path", { class: "link", d: links.join("") });
    for (const operation of this.inView(route)) {
      for (const { start, end } of this.inView(partsOf(operation))) {
        const [left, right] = [this.x(start), Math.max(this.x(end), this.x(start) + 3)];
        shape(svg, "path", { class: "followed", fill: this.colour(operation), d: this.box(left, right, rowOf(operation)) });
        this.label(svg, operation, rowOf(operation), left, right);
      }
    }
  }
}
