"""Why an instance has no schedule, in words."""

from pydantic import Field

from minsum.documents.fields import Answer
from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import Units, joined, listed
from minsum.scheduling import result as solver
from minsum.scheduling.model.arcs import START
from minsum.scheduling.model.rules import NEVER, Feature

# Resources that one sentence speaks of in detail.
_DESCRIBED = 4
# The same for links and durations.
_DESCRIBED_LINKS = 8
# The links speak of the first two, and the window and the shortages of the others.
_LINKS = {Feature.LINKS, Feature.MAX_DELAYS}
_SAID_ELSEWHERE = _LINKS | {Feature.DEADLINES, Feature.DOWNTIME, Feature.SETUPS, Feature.MACHINES}


class Conflict(Answer):
    """A small set of jobs that has no schedule even when all others are removed."""

    jobs: list[str]
    detail: str = Field(
        description="The reason: the resource, the window and the shortfall, with times "
        "as dates or in the unit of the instance's file.",
        examples=[
            "'a' and 'b' both need 'press' and take 9, but must be done between 0 and 8, "
            "which is 1 too short"
        ],
    )


def conflict_in_words(indexed: IndexedInstance, conflict: solver.Conflict) -> Conflict:
    """The solver's conflict with the user's ids, units and dates."""
    ids = [indexed.job_ids[job] for job in conflict.jobs]
    detail = f"{listed(ids)} {_Words(indexed, conflict).reason()}"
    started = [indexed.job_ids[job] for job in conflict.jobs if job in indexed.records]
    if started:
        detail += (
            f". What has happened to {listed(started)} counts as a pin: "
            "a done job stands at its end, and a running job where it goes on"
        )
    return Conflict(jobs=ids, detail=detail)


class _Words:
    """The rest of a sentence that begins with the conflict's jobs."""

    def __init__(self, indexed: IndexedInstance, conflict: solver.Conflict) -> None:
        self._indexed = indexed
        self._conflict = conflict
        self._units = Units(indexed.facts)
        self._is_one = len(conflict.jobs) == 1
        self._all = "both" if len(conflict.jobs) == 2 else "all"

    def reason(self) -> str:
        conflict = self._conflict
        if conflict.cause is solver.Cause.CYCLE:
            return self._cycle()
        if conflict.cause in (solver.Cause.LATE_START, solver.Cause.LATE_END):
            return self._late_path()
        if conflict.cause is not solver.Cause.COMBINATION:
            return self._too_much_work()
        if conflict.is_explained:
            return self._links_in_the_way() if conflict.latest == NEVER else self._combination()
        return "cannot keep its time" if self._is_one else f"cannot {self._all} keep their times"

    def _cycle(self) -> str:
        shortfall = self._units.length(self._conflict.shortfall)
        return f"have links that contradict each other by {shortfall}: {'; '.join(self._links())}"

    def _late_path(self) -> str:
        conflict = self._conflict
        units = self._units
        limit = f"cannot end before {units.end(conflict.earliest)}"
        date = f"must be done by {units.end(conflict.latest)}"
        if conflict.cause is solver.Cause.LATE_START:
            limit = f"cannot start before {units.start(conflict.earliest)}"
            date = f"is pinned to {units.start(conflict.latest)}"
        if Feature.UNBROKEN_JOBS in conflict.rules and self._is_one:
            limit += " without a pause"
        if Feature.BREAKS in conflict.rules:
            limit += ", given the breaks"
        if self._is_one:
            return f"{limit}, but {date}"
        sentence = f"are linked so that {self._job(conflict.jobs[-1])} {limit}, but it {date}"
        return ". ".join([sentence, *self._links()])

    def _links_in_the_way(self) -> str:
        """For a combination in which no date plays a part."""
        conflict = self._conflict
        clauses = self._links()
        if resources := tuple(each.resources[0] for each in conflict.shortages):
            clauses.append(f"they need {self._names(resources)}")
        sentence = f"cannot keep their links{self._given(_LINKS)}: {'; '.join(clauses)}"
        if conflict.shortfall:
            shortfall = self._units.length(conflict.shortfall)
            sentence += f". Their maximum delays would have to be at least {shortfall} longer"
        return sentence

    def _given(self, unsaid: set[Feature]) -> str:
        conflict = self._conflict
        rules = sorted(conflict.rules - unsaid) + ["conflicts"] * conflict.by_pairs
        return f", given the {joined(rules)}" if rules else ""

    def _links(self) -> list[str]:
        """Of too many, the last are kept: those of a cycle end with the one that leads back."""
        links = self._conflict.links
        clauses = [self._link(link) for link in links[-_DESCRIBED_LINKS:]]
        if len(links) > len(clauses):
            clauses.insert(0, f"{len(links) - len(clauses):,} links and durations come first")
        return clauses

    def _link(self, link: solver.Link) -> str:
        """As the user stated it."""
        first, first_side, second, second_side, delay, is_maximum = link
        if is_maximum:
            second, second_side, first, first_side = link[:4]
            delay = -delay
        length = self._units.length(abs(delay))
        if first == second:
            return f"{self._job(first)} takes {'at most ' * is_maximum}{length}"
        when = "no later than" if is_maximum else "no sooner than"
        if delay:
            extent = "at most" if is_maximum == (delay > 0) else "at least"
            when = f"{extent} {length} {'after' if delay > 0 else 'before'}"
        must = "start" if second_side == START else "end"
        event = "starts" if first_side == START else "ends"
        return f"{self._job(second)} must {must} {when} {self._job(first)} {event}"

    def _job(self, job: int) -> str:
        return repr(self._indexed.job_ids[job])

    def _too_much_work(self) -> str:
        conflict = self._conflict
        work = self._units.length(conflict.work)
        window = f"must be done {self._window()}"
        if conflict.latest <= conflict.earliest:
            window = f"must be done by {self._units.end(conflict.latest)} and cannot start before "
            window += self._units.start(conflict.earliest)
        elif conflict.shortages and conflict.shortages[0].uptime is not None:
            window += f", when its breaks leave {self._units.length(conflict.shortages[0].uptime)}"
        elif conflict.shortfall:
            window += f", which is {self._units.length(conflict.shortfall)} too short"
            window += " even without the breaks" * (Feature.BREAKS in conflict.rules)
        if self._is_one:
            return f"takes {work}, but {window}"
        if conflict.cause is solver.Cause.CHAIN:
            return f"follow one another and take {work}, but {window}"
        return f"{self._sharing(work)}, but {window}"

    def _sharing(self, work: str) -> str:
        conflict = self._conflict
        shortage = conflict.shortages[0] if conflict.shortages else solver.Shortage(resources=())
        if Feature.MACHINES in conflict.rules:
            total = self._units.length(shortage.demand)
            if shortage.capacity == 1:
                return f"share one machine and take {total}"
            return f"take {total} in all, and so at least {work} on {shortage.capacity} machines"
        if conflict.resource is None:
            return f"cannot run at the same time and take {work}"
        name = repr(self._indexed.resource_ids[conflict.resource])
        if shortage.capacity == 1:
            return f"{self._all} need {name} and take {work}"
        demand = self._unit_time(shortage.demand)
        return f"need {demand} of {name}, and so at least {work} with its {shortage.capacity} units"

    def _combination(self) -> str:
        conflict = self._conflict
        if self._is_one:
            sentence = (
                f"takes {self._units.length(conflict.work)}, and does not fit {self._window()}"
            )
        else:
            sentence = f"do not {self._all} fit {self._window()}"
        sentence += self._given(_SAID_ELSEWHERE)
        if clauses := self._links() + self._clauses():
            sentence += f": {'; '.join(clauses)}"
        if conflict.shortfall:
            whose = "Its deadline" if self._is_one else "Their deadlines"
            shortfall = self._units.length(conflict.shortfall)
            sentence += f". {whose} would have to be at least {shortfall} later"
        return sentence

    def _clauses(self) -> list[str]:
        """Resources that are held together come first, and stand for each by itself."""
        shortages = self._conflict.shortages
        if self._is_one and shortages and len(shortages[-1].resources) > 1:
            together = set(shortages[-1].resources)
            apart = [each for each in shortages if together.isdisjoint(each.resources)]
            shortages = (shortages[-1], *apart)
        clauses = [self._shortage(each) for each in shortages[:_DESCRIBED]]
        if rest := [resource for each in shortages[_DESCRIBED:] for resource in each.resources]:
            clauses.append(f"{self._names(tuple(dict.fromkeys(rest)))} are short too")
        if Feature.MACHINES in self._conflict.rules:
            machines = self._indexed.problem.machines
            clauses.append(
                f"there are {machines} machines" if machines != 1 else "there is one machine"
            )
        return clauses

    def _shortage(self, shortage: solver.Shortage) -> str:
        name = self._names(shortage.resources)
        uptime = self._uptime(shortage)
        if not shortage.resources:
            return f"the plant is open {uptime or 'then'}"
        if len(shortage.resources) > 1:
            return f"{name} are up together {uptime}"
        if shortage.capacity > 1:
            return self._of_several_units(shortage, name, uptime)
        setups = f"at least {self._units.length(shortage.setup)} for setups"
        if shortage.demand and not self._is_one:
            need = f"they need {self._units.length(shortage.demand)} on {name}"
            need += f" and {setups}" if shortage.setup else ""
            return f"{need}, and it is up {uptime}" if uptime else need
        facts = [f"is up {uptime}"] if uptime else []
        if shortage.setup:
            facts.append(f"needs {setups}")
        return f"{name} {' and '.join(facts) or 'runs one job at a time'}"

    def _of_several_units(self, shortage: solver.Shortage, name: str, uptime: str) -> str:
        clause = f"{name} has {self._unit_time(shortage.supply)} then"
        if shortage.demand:
            who = "it needs" if self._is_one else "they need"
            clause += f", and {who} {self._units.number(shortage.demand)}"
        limits = []
        if shortage.abreast == 1:
            limits.append("no two fit side by side")
        elif shortage.abreast:
            limits.append(f"only {shortage.abreast} fit side by side")
        if uptime:
            limits.append(f"it has enough units {uptime}")
        return f"{clause}, but {' and '.join(limits)}" if limits else clause

    def _uptime(self, shortage: solver.Shortage) -> str:
        if shortage.uptime is None or shortage.stretch is None:
            return ""
        if not shortage.uptime:
            return "at no time then"
        in_all = f"for only {self._units.length(shortage.uptime)} then"
        if shortage.stretch == shortage.uptime:
            return in_all
        return f"{in_all}, at most {self._units.length(shortage.stretch)} at a stretch"

    def _window(self) -> str:
        conflict = self._conflict
        start = self._units.start(conflict.earliest)
        return f"between {start} and {self._units.end(conflict.latest)}"

    def _names(self, resources: tuple[int, ...]) -> str:
        return listed([self._indexed.resource_ids[resource] for resource in resources])

    def _unit_time(self, steps: int) -> str:
        """Such as "50 unit-hours"."""
        return f"{self._units.number(steps)} unit-{self._units.unit or 'steps'}"
