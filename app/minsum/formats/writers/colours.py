"""The colours of a chart's bars. The page's colours.js has the same, and a test compares."""

from collections.abc import Iterable

from minsum.formats.writers.options import GanttColour
from minsum.results.costs import objective_goals
from minsum.results.timetable import Timetable

DISTINCT = (
    *("#8fb8f7", "#f7b87e", "#8ad4b0", "#f29ca3", "#bda9f2"),
    *("#f1d675", "#82d0e0", "#eda6d6", "#b7d47f", "#b4bdd0"),
)
LIGHT_TO_HEAVY = ("#c9dcfa", "#9cc0f7", "#8ad0dc", "#a9dba0", "#f1d675", "#f7b06e", "#f58b7c")
_NEUTRAL = "#d5d9e3"


class Colours:
    """The colour of each job's bars, and a `key` of names and colours where that is short."""

    def __init__(self, timetable: Timetable, by: GanttColour) -> None:
        entries = timetable.entries
        self.by = _fitting(timetable) if by is GanttColour.AUTO else by
        self.key: list[tuple[str, str]] = []
        match self.by:
            case GanttColour.WEIGHT:
                fills = self._by_weight([entry.given.get("weight", 1) for entry in entries])
            case GanttColour.GROUP:
                fills = self._by_first_group(timetable)
            case GanttColour.FAMILY:
                families = [entry.given.get("family") for entry in entries]
                fills = self._by_name([name for name in dict.fromkeys(families) if name], families)
            case _:
                fills = [DISTINCT[entry.index % len(DISTINCT)] for entry in entries]
        self.of_entries = dict(zip(entries, fills, strict=True))

    def _by_first_group(self, timetable: Timetable) -> list[str]:
        names = [group["id"] for group in timetable.lists["groups"]]
        of_jobs = (names[entry.groups[0]] if entry.groups else None for entry in timetable.entries)
        return self._by_name(names, of_jobs)

    def _by_name(self, names: list[str], of_jobs: Iterable[str | None]) -> list[str]:
        colours = {name: DISTINCT[index % len(DISTINCT)] for index, name in enumerate(names)}
        if len(names) <= len(DISTINCT):
            self.key = list(colours.items())
        return [colours[name] if name else _NEUTRAL for name in of_jobs]

    def _by_weight(self, of_jobs: list[float]) -> list[str]:
        weights = sorted(set(of_jobs))
        per_rank = (len(LIGHT_TO_HEAVY) - 1) / max(1, len(weights) - 1)
        shades = {w: LIGHT_TO_HEAVY[int(rank * per_rank + 0.5)] for rank, w in enumerate(weights)}
        # Each shade is named after its lightest weight.
        lightest = {shades[weight]: weight for weight in reversed(weights)}
        more = "+" if len(lightest) < len(weights) else ""
        self.key = [(f"{weight:,g}{more}", shade) for shade, weight in reversed(lightest.items())]
        return [shades[weight] for weight in of_jobs]


def _fitting(timetable: Timetable) -> GanttColour:
    facts = timetable.indexed.facts
    measures = [goal.measure for goal in objective_goals(facts)]
    if any("group" in measure for measure in measures):
        return GanttColour.GROUP
    if "setups" in facts.rules:
        return GanttColour.FAMILY
    varied = len({entry.given.get("weight", 1) for entry in timetable.entries}) > 1
    if varied and any("job" in measure for measure in measures):
        return GanttColour.WEIGHT
    return GanttColour.JOB
