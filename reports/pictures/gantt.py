"""The Gantt chart as an SVG, PNG or PDF figure, as wide as the text of a printed page."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mosp.models.instance import Instance
from mosp.models.result import Result
from mosp.models.text import printable
from mosp.models.times import Time
from mosp.reports.chart.ticks import axis_ticks, axis_title
from mosp.reports.terminal.console import cells
from mosp.reports.terminal.printing import note
from mosp.reports.timeline import CHANGEOVER_COLOUR, CLOSED_COLOUR, FIXED_COLOUR, Lane, Timeline, colour_of

from .captions import short_name, title_lines
from .fonts import families_for
from .labels import INK, label_bars

Bar = tuple[Time, Time, str]  # start, end and colour
Box = tuple[int, Time, Time]  # lane, start and end
WIDTH_INCHES = 7.2
LANE_INCHES = 0.27
CROWDED_LANE_INCHES = 0.16
MOST_LANES_INCHES = 8.0
AXIS_POINTS = 440  # about what the margins leave
NARROWEST_BAR_POINTS = 2.5
MARK_POINTS = 8  # the height of a row of marks above the lanes
MOST_FOLDED_TICKS = 9
TITLE_LINE_INCHES = 0.15
QUIET, BOUND, NOW, DOWN = "#5d6877", "#b3372c", "#1f5fbf", "#c9807a"
STYLE = {
    "font.size": 8,
    "text.parse_math": False,  # a name such as $x$ is text
    "svg.fonttype": "none",
    "svg.hashsalt": "mosp",
    "hatch.linewidth": 0.6,
    "axes.linewidth": 0.6,
    "savefig.dpi": 300,
}
# Without a date, the same result gives the same bytes.
UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def picture_file(instance: Instance, result: Result, format: str) -> bytes:
    machines = (name for names in instance.machine_names.values() for name in names)
    names = (instance.name, *instance.job_names, *instance.stage_names, *machines, *instance.source.job)
    families, missing = families_for(map(printable, names))
    if missing and format != "svg":
        note(f"No installed font has {missing[:10]}: the .{format} chart shows boxes; .svg and .html do not.")
    # Publishers ask for TrueType fonts, but most fallback fonts cannot be embedded as such.
    fonts = {"font.family": [*families, "sans-serif"], "pdf.fonttype": 42 if len(families) == 1 else 3}
    buffer = io.BytesIO()
    with matplotlib.style.context(["default", STYLE, fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        _Gantt(Timeline(instance, result)).figure.savefig(buffer, format=format, metadata=UNDATED[format])
    return buffer.getvalue()


class _Gantt:
    """The figure of one timeline. Lane n is centred on y = n, counted from the top."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, lanes = timeline, len(timeline.lanes)
        inches = min(lanes * LANE_INCHES, 1 + lanes * CROWDED_LANE_INCHES, MOST_LANES_INCHES)
        self.lane_points = inches / lanes * 72
        self.place, self.point = timeline.axis.place, timeline.axis.length / AXIS_POINTS
        self.invisible = self.point / 10
        self.dense = timeline.typical_share() * AXIS_POINTS < NARROWEST_BAR_POINTS
        title = title_lines(timeline)
        height = inches + 1 + len(title) * TITLE_LINE_INCHES
        self.figure = Figure(figsize=(WIDTH_INCHES, height), layout="constrained")
        self.figure.suptitle("\n".join(title), x=0.01, ha="left", fontsize=8.5)
        self.axes: Axes = self.figure.add_subplot()
        self.keys: list[Artist] = []
        self._frame()
        self._stops()
        self._bars()
        self._changeovers_and_pauses()
        self._marks()
        self.figure.draw_without_rendering()  # settles the margins, and so what fits in a bar
        if not self.dense and self.lane_points >= 8:
            self.keys += label_bars(self.axes, timeline, self.lane_points * 0.76)
        self._legend()

    def _frame(self) -> None:
        timeline, axes = self.timeline, self.axes
        instance = timeline.instance
        axes.set_xlim(timeline.start - timeline.axis.length / 150, self.place(timeline.end))
        axes.set_ylim(
            len(timeline.lanes) - 0.5, -0.5 - MARK_POINTS * (1 + bool(timeline.due_marks)) / self.lane_points
        )
        most = min(10, 60 // (len(str(timeline.end)) + 2))
        ticks = axis_ticks(
            timeline.axis, timeline.moments, min(most, MOST_FOLDED_TICKS) if timeline.axis.folds else most
        )
        axes.set_xticks([self.place(time) for time, _ in ticks], [label for _, label in ticks])
        axes.set_xlabel(axis_title(instance.clock, timeline.start))
        names, first = {}, 0
        for number, load in enumerate(timeline.loads):
            if self.lane_points >= 8:
                for row, lane in enumerate(load.lanes, first):
                    names[float(row)] = f"{short_name(load.stage)} · {short_name(lane.name)}"
            elif not names or (first + len(load.lanes) / 2 - max(names)) * self.lane_points >= 9:
                names[first + (len(load.lanes) - 1) / 2] = short_name(load.stage)
            if number % 2 == 0:
                axes.axhspan(first - 0.5, first + len(load.lanes) - 0.5, color="#f3f5f8", lw=0, zorder=0)
            first += len(load.lanes)
        axes.set_yticks(list(names), list(names.values()))
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x", color="#dfe3e9", linewidth=0.5)
        axes.set_axisbelow(True)
        axes.spines[["top", "right", "left"]].set_visible(False)

    def _bars(self) -> None:
        timeline, lanes = self.timeline, list(enumerate(self.timeline.lanes))
        stages = {load.stage: colour_of(number) for number, load in enumerate(timeline.loads)}
        bars = [(row, *bar) for row, lane in lanes for bar in self._lane_bars(lane, stages[lane.stage])]
        outline = 0 if self.dense or self.lane_points < 4 else 0.35
        colours = [bar[3] for bar in bars]
        self._boxes((bar[:3] for bar in bars), 0.38, facecolors=colours, edgecolors=INK, linewidths=outline)
        if FIXED_COLOUR in colours:
            self.keys.append(Patch(facecolor=FIXED_COLOUR, edgecolor=INK, linewidth=outline, label="fixed"))
        late = [(row, start, end) for row, lane in lanes for start, end, _ in self._late_bars(lane)]
        self._legend_boxes(
            f"late {timeline.instance.source.job.one}", late, 0.06, below=0.38, facecolor=BOUND
        )

    def _stops(self) -> None:
        lanes, axis = list(enumerate(self.timeline.lanes)), self.timeline.axis
        closed = [
            (row, *stop) for row, lane in lanes if len(lane.closed) < AXIS_POINTS for stop in lane.closed
        ]
        down = [(row, *stop) for row, lane in lanes for stop in lane.down]
        closed, down = ([box for box in boxes if not axis.folds_away(*box[1:])] for boxes in (closed, down))
        self._legend_boxes("closed", closed, 0.5, facecolor=CLOSED_COLOUR)
        self._legend_boxes("downtime", down, 0.5, facecolor="#fbeeed", edgecolor=DOWN, hatch="/////")
        middle, folds = (len(lanes) - 1) / 2, [(0, *fold) for fold in axis.folds]
        look = {"facecolor": CLOSED_COLOUR, "edgecolor": QUIET, "linewidth": 0.4, "linestyle": ":"}
        self._legend_boxes("all closed (folded)", folds, len(lanes) / 2, below=middle, **look)

    def _changeovers_and_pauses(self) -> None:
        timeline, implied = self.timeline, self.timeline.machine_time
        if not (implied.changeover or implied.pauses):
            return
        work = [(row, item) for row, lane in enumerate(timeline.lanes) for item in lane.operations]
        changes = [(row, *part) for row, item in work for part in implied.changing(item)]
        self._legend_boxes(
            "changeover", self._wider_than(self.invisible, changes), 0.22, facecolor=CHANGEOVER_COLOUR
        )
        pauses = [(row, *pause) for row, item in work for pause in implied.pauses.get(item, ())]
        pauses = self._wider_than(self.point, pauses)  # a narrower one would be all outline
        self._legend_boxes("paused", pauses, 0.1, facecolor="white", edgecolor=INK, linewidth=0.35)

    def _wider_than(self, least: float, boxes: list[Box]) -> list[Box]:
        return [
            (row, start, end) for row, start, end in boxes if self.place(end) - self.place(start) >= least
        ]

    def _legend_boxes(self, label: str, boxes: list[Box], half: float, below: float = 0, **look: Any) -> None:
        """Draw boxes, and add their entry to the legend."""
        if boxes:
            look.setdefault("linewidth", 0)
            self._boxes(boxes, half, below, **look)
            self.keys.append(Patch(label=label, **look))

    def _lane_bars(self, lane: Lane, stage_colour: str) -> list[Bar]:
        """A lane's bars. On a dense chart they take their stage's colour, so that they can be merged."""
        working, colour = self.timeline.machine_time.working, self.timeline.colour
        bars = [(start, end, colour(item)) for item in lane.operations for start, end in working(item)]
        if not self.dense:
            return bars
        return self._merged(
            (start, end, own if own == FIXED_COLOUR else stage_colour) for start, end, own in bars
        )

    def _late_bars(self, lane: Lane) -> list[Bar]:
        late = (item for item in lane.operations if item.job in self.timeline.late_jobs)
        return self._merged(
            (*part, BOUND) for item in late for part in self.timeline.machine_time.working(item)
        )

    def _merged(self, bars: Iterable[Bar]) -> list[Bar]:
        """Bars of one colour with no visible break between them become one."""
        runs: list[Bar] = []
        for start, end, colour in bars:
            joins = bool(runs) and runs[-1][2] == colour and start - runs[-1][1] < self.invisible
            runs.append((runs.pop()[0] if joins else start, end, colour))
        return runs

    def _boxes(self, boxes: Iterable[Box], half: float, below: float = 0, **look: Any) -> None:
        """Draw boxes that reach `half` a lane either side of a line so far `below` their lane's middle."""
        placed = ((row + below, self.place(start), self.place(end)) for row, start, end in boxes)
        corners = [
            [(left, line - half), (right, line - half), (right, line + half), (left, line + half)]
            for line, left, right in placed
        ]
        self.axes.add_collection(PolyCollection(corners, **look), autolim=False)

    def _marks(self) -> None:
        timeline, result = self.timeline, self.timeline.result
        self._points("release", timeline.releases.values(), 0, marker="v", color=QUIET)
        dues = timeline.due_marks.items()
        met, missed = ([due for due, is_missed in dues if is_missed == wanted] for wanted in (False, True))
        self._points("due", met, 1, marker="D", color=INK, markerfacecolor="white", markeredgewidth=0.6)
        self._points("due, and missed", missed, 1, marker="D", color=BOUND)
        lines = [] if timeline.bound is None else [("lower bound", timeline.bound, BOUND, "--")]
        if timeline.start <= result.now <= timeline.end and result.now:
            lines.append(("now", result.now, NOW, "-"))
        for label, time, colour, dashes in lines:
            line = self.axes.axvline(
                self.place(time), color=colour, ls=dashes, lw=0.9, label=label, clip_on=False
            )
            self.keys.append(line)

    def _points(self, label: str, times: Iterable[Time], row: int, **look: Any) -> None:
        """Draw marks in a row above the lanes. Rows are counted upwards."""
        places = list({round(place / self.point): place for place in map(self.place, times)}.values())
        level = [-0.5 - (row + 0.5) * MARK_POINTS / self.lane_points] * len(places)
        if places or not row:
            self.keys += self.axes.plot(
                places, level, ls="", markersize=3, label=label, clip_on=False, **look
            )

    def _legend(self) -> None:
        labels = [str(key.get_label()) for key in self.keys]
        columns = min(len(labels), 110 // (max(map(cells, labels)) + 7))
        self.figure.set_figheight(self.figure.get_figheight() + 0.16 * ((len(labels) - 1) // columns))
        legend = self.figure.legend(
            self.keys,
            ["."] * len(labels),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=7,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)  # given directly, one that begins with "_" could be dropped
