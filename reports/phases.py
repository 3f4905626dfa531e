"""The course of a search: where each phase left off, and what closed the gap."""

from mosp.models.instance import Instance
from mosp.models.result import Phase, Result

from .aims import AimWords
from .wording import elapsed, hint_story, percent


def phase_table(instance: Instance, result: Result) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The headers and rows of the table of phases. Each row is about the objective that its phase pursued."""
    words = {aim: AimWords(instance, aim) for aim in {phase.aim for phase in result.phases}}
    named = words.keys() != {"makespan"}
    starts = [0.0, *(phase.seconds for phase in result.phases)]
    unbounded, rows = before_the_bounds(result), []
    for phase, start in zip(result.phases, starts, strict=False):
        best, bound = phase_figures(words[phase.aim], phase)
        proved = ("-", "-") if phase.name in unbounded else (bound, percent(phase.gap))
        aim = [words[phase.aim].label] * named
        rows.append((phase.name, *aim, best, *proved, elapsed(max(phase.seconds - start, 0))))
    return ("phase", *(("aim", "best") if named else ("makespan",)), "bound", "gap", "time"), rows


def phase_figures(words: AimWords, phase: Phase) -> tuple[str, str]:
    """A phase's value, or a dash before the first schedule, and its bound."""
    if phase.value is None:
        return "-", words.figure(phase.lower_bound)
    return words.figures(phase.value, phase.lower_bound)


def before_the_bounds(result: Result) -> set[str]:
    """The phases that ran before any bound was worked out, when the gap meant nothing yet."""
    names = [phase.name for phase in result.phases]
    first = next((name for name in ("bound", "cp-sat", "mip") if name in names), None)
    return {"start", *names[: names.index(first)]} if first else set()


def closing(instance: Instance, result: Result) -> list[str]:
    """Sentences on what closed the first objective's gap, or that nothing did, and on CP-SAT's part."""
    return [_what_closed_the_gap(instance, result), *hint_story(result, instance)]


def _what_closed_the_gap(instance: Instance, result: Result) -> str:
    label = AimWords(instance, result.objective).label
    gap = f"The gap in {label}" if result.later_aims else "The gap"
    if result.status != "optimal":
        return f"{gap} was still open after {elapsed(result.seconds)}."
    before: Phase | None = None
    for point in result.history:
        if point.value == point.lower_bound:
            if result.phases and point.seconds > result.phases[-1].seconds:
                return f"{gap} closed at {elapsed(point.seconds)}, as needless waits were removed."
            raised_bound = before is not None and before.value == point.value
            how = (
                f"raised the bound to the {label}"
                if raised_bound
                else "found a schedule that meets the bound"
            )
            return f"{gap} closed at {elapsed(point.seconds)}: the {point.name} phase {how}."
        before = point
    return f"{gap} closed within {elapsed(result.seconds)}."
