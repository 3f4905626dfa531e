"""The engines that give a search its first plan, in plain Python and whatever the time limit."""

from mosp.solvers.portfolio.engine import MIN_SUM, PLAIN_SHOP, Engine, Turn

from .dispatch import dispatch

# What the decoder has a step for, and so what every engine that is built on it is valid for.
DECODED = (
    PLAIN_SHOP | MIN_SUM | {"order", "unlike machines", "changeover", "travel", "crew", "pause", "deadline"}
)
MOST_OPERATIONS_DISPATCHED_AGAIN = 5_000  # for a later objective; the swarm does that far more quickly


class Dispatch(Engine):
    valid_for, phase, source, is_essential = PLAIN_SHOP, "dispatch", "dispatch", True

    def is_worthwhile(self) -> bool:
        """After the published swarm it only stands in, so that the plan is that swarm's own."""
        return self.search.plan is None or not self.search.has_run("pso")

    def run(self, turn: Turn) -> None:
        search = self.search
        if search.plan is None and (search.options.paper or search.options.plain) and search.has_run("pso"):
            search.note(
                "the published swarm decoded no particle in the time given; "
                "this is a dispatch rule's schedule"
            )
        search.offer(dispatch(search.shop))


class ListScheduling(Engine):
    valid_for, is_lexicographic, phase, source, is_essential = DECODED, True, "dispatch", "dispatch", True

    def is_worthwhile(self) -> bool:
        search = self.search
        return not search.is_plain and not (
            search.rank and search.shop.size > MOST_OPERATIONS_DISPATCHED_AGAIN
        )

    def run(self, turn: Turn) -> None:
        from .priority_rules import usual_plan

        self.search.offer(usual_plan(self.search))
