"""The jobs' names on a figure's bars."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mosp.models.text import printable
from mosp.reports.terminal.console import cells
from mosp.reports.timeline import COLOURS, Timeline, colour_of

from .captions import short_name

INK = "#1c2430"
LABEL_POINTS = (7.5, 6, 5)
PADDING_POINTS = 1
LETTER_WIDTH, LETTER_HEIGHT = 0.62, 0.7  # of the font size


def label_bars(axes: Axes, timeline: Timeline, bar_points: float) -> list[Patch]:
    """Write the jobs' names on their bars.

    Returns entries for the legend: a short name's meaning, or the colours of jobs that go unnamed.
    """
    place, unnamed, example = timeline.axis.place, set(), None
    points = axes.bbox.width * 72 / axes.figure.dpi / timeline.axis.length
    has_own_colours = len(timeline.job_number) <= len(COLOURS)
    for row, lane in enumerate(timeline.lanes):
        for item in lane.operations:
            parts = [(place(start), place(end)) for start, end in timeline.machine_time.working(item)]
            left, right = max(parts, key=lambda part: part[1] - part[0])
            short = None if has_own_colours else timeline.short_names.get(item.job)
            width, height = (right - left) * points - PADDING_POINTS, bar_points - 2 * PADDING_POINTS
            if fit := _fit(printable(item.job), short, width, height):
                name, size, turn = fit
                look = {"ha": "center", "va": "center_baseline", "rotation_mode": "anchor"}
                axes.text((left + right) / 2, row, name, look, size=size, rotation=turn, in_layout=False)
                if name == short and not example:
                    example = f"{short_name(name)} is {short_name(item.job)}"
            elif has_own_colours and not timeline.is_fixed(item):
                unnamed.add(timeline.job_number[item.job])
    names = timeline.instance.job_names
    keys = [
        Patch(facecolor=colour_of(job), edgecolor=INK, lw=0.35, label=short_name(names[job]))
        for job in sorted(unnamed)
    ]
    return [*keys, Patch(visible=False, label=example)] if example else keys


def _fit(name: str, short: str | None, width: float, height: float) -> tuple[str, float, int] | None:
    """The text, font size and angle of a label that fits a bar, if any does.

    A name is never cut: J12 cut short would be another job.
    """
    ways = [(name, width, 0)] + ([(short, width, 0), (short, height, 90)] if short else [])
    for text, room, turn in ways:
        wide = max(cells(text) - len(text), 0)  # a Chinese character is a square
        length = wide + (len(text) - wide) * LETTER_WIDTH
        for size in LABEL_POINTS:
            if length * size <= room and (not turn or LETTER_HEIGHT * size <= width):
                return text, size, turn
    return None
