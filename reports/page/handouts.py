"""Itineraries and machine lists as HTML, one to a printed page: for the page, and as files of their own."""

from collections.abc import Callable
from string import Template
from typing import Literal

from mosp.models.instance import Instance
from mosp.models.result import Result
from mosp.reports.handouts.handout import Cell, Handout, Handouts, When
from mosp.reports.handouts.itineraries import itineraries
from mosp.reports.handouts.machine_lists import machine_lists
from mosp.reports.moments import Moments
from mosp.reports.timeline import Timeline

from .markup import asset, each, text

ROOMY_ROWS = 30  # a longer list is set closer, to take fewer pages
Kind = Literal["itineraries", "machines"]
KINDS: dict[Kind, Callable[[Timeline], Handouts]] = {"itineraries": itineraries, "machines": machine_lists}


def handouts_file(instance: Instance, result: Result, kind: Kind) -> bytes:
    """A file to print, with no script. Its title, which browsers print on each page, names nobody."""
    timeline = Timeline(instance, result)
    handouts = KINDS[kind](timeline)
    page = Template(asset("handouts.html")).substitute(
        title=text(handouts.title),
        style=asset("handouts.css"),
        sheets=sheets_markup(timeline, handouts, kind) if handouts.sheets else "<p>No work is planned.</p>",
    )
    return page.encode(errors="backslashreplace")


def sheets_markup(timeline: Timeline, handouts: Handouts, kind: Kind) -> str:
    sheets = "\n".join(_sheet(timeline.moments, handouts.headings, sheet) for sheet in handouts.sheets)
    return f'<div id="{kind}" class="handouts">{sheets}</div>'


def _sheet(moments: Moments, headings: list[str], sheet: Handout) -> str:
    """One hand-out as HTML. Its title is in the table's head, which repeats on each printed page."""
    rows, last_day = [], None
    for start, end, cells, is_aside in sheet.entries:
        day = moments.day_number(start)
        looks = ["aside"] * is_aside + ["new-day"] * (last_day not in (None, day))
        attributes = f'data-period="{start} {end}"' + f' class="{" ".join(looks)}"' * bool(looks)
        rows.append(f"<tr {attributes}>{''.join(_cell(moments, cell) for cell in cells)}</tr>")
        last_day = day
    title = f"<h2>{text(sheet.title)}</h2>{each('p', sheet.facts)}"
    top = f'<tr><td colspan="{len(headings) or 1}">{title}</td></tr>'
    head = f"<tr>{each('th', headings)}</tr>" * bool(rows)
    table = f"<table><thead>{top}{head}</thead><tbody>{''.join(rows)}</tbody></table>"
    return f'<article class="{"long" if len(rows) > ROOMY_ROWS else "short"}">{table}</article>'


def _cell(moments: Moments, cell: Cell) -> str:
    if isinstance(cell, When):
        return f'<td class="when">{cell.words(moments)}</td>'
    return f"<td>{text(cell)}</td>"
