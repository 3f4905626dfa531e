"""The hand-outs as sheets of the workbook, with a page break before each.

Neither kind has all the columns of a schedule, so neither is read back as one.
"""

from collections.abc import Iterator
from itertools import pairwise

from mosp.instances.tables import xlsx_cells
from mosp.instances.tables.xlsx_cells import Look, Styled
from mosp.instances.tables.xlsx_writing import MAX_PAGES, Pages
from mosp.reports.moments import Moments
from mosp.reports.time_cells import worded_cell
from mosp.reports.timeline import Timeline

from .handout import Entry, Handout, When
from .itineraries import itineraries
from .machine_lists import machine_lists

Row = list[xlsx_cells.Cell]
MOST_OPERATIONS = 10_000
ROWS_A_PAGE = 45  # a longer list is cut here, so that each of its pages has its title
WIDEST_COLUMN = 34
TITLE, FACT = Look(bold=True, points=18, spills=True), Look(spills=True)
HEADING = Look(bold=True, rule_below=2)
LEADING_COLUMNS = (0, 2)  # when, and what


def handout_sheets(timeline: Timeline) -> tuple[dict[str, Pages], list[str]]:
    """The sheets by title, and a sentence on any that is left out."""
    if (operations := len(timeline.result.schedule)) > MOST_OPERATIONS:
        return {}, [
            f"There are no hand-outs: {operations:,} operations are past the limit of {MOST_OPERATIONS:,}."
        ]
    sheets, notes = {}, []
    for title, headings, handouts in (itineraries(timeline), machine_lists(timeline)):
        pages = [page for handout in handouts for page in _pages(timeline.moments, headings, handout)]
        if len(pages) > MAX_PAGES:
            notes.append(
                f"{title} are left out: {len(pages):,} pages are past a sheet's limit of {MAX_PAGES:,}."
            )
        elif pages:
            sheets[title] = Pages(pages, WIDEST_COLUMN)
    return sheets, notes


def _pages(moments: Moments, headings: list[str], handout: Handout) -> Iterator[list[Row]]:
    entries = handout.entries
    days = [moments.day_number(entry.start) for entry in entries]
    ends_a_day = [day != following for day, following in pairwise(days + days[-1:])]
    rows = [_row(moments, *pair) for pair in zip(entries, ends_a_day, strict=True)]
    for first in range(0, len(rows) or 1, ROWS_A_PAGE):
        facts: list[Row] = [[Styled(fact, FACT)] for fact in handout.facts]
        yield [
            [Styled(handout.title + " (continued)" * bool(first), TITLE)],
            *facts,
            [],
            [Styled(heading, HEADING) for heading in headings if rows],
            *rows[first : first + ROWS_A_PAGE],
            [],
        ]


def _row(moments: Moments, entry: Entry, ends_a_day: bool) -> Row:
    row: Row = []
    for column, cell in enumerate(entry.cells):
        is_bold = column in LEADING_COLUMNS and not entry.is_aside
        look = Look(bold=is_bold, italic=entry.is_aside, wraps=True, rule_below=1 + ends_a_day)
        if isinstance(cell, When):
            row.append(worded_cell(moments, cell.time, look, cell.is_brief, cell.is_a_limit))
        else:
            row.append(Styled(cell, look))
    return row
