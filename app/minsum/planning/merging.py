"""Applies a revision to an instance, both as plain JSON values."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from minsum.documents.faults import Fault, InvalidInputError, fault, refuse
from minsum.instance.dating import STEPS_OF_DATES
from minsum.instance.plant import LinkType
from minsum.planning.revision import ACTIONS, LINKS, MERGED
from minsum.scheduling.model.problem import Objective

Document = dict[str, Any]

_TWINS = STEPS_OF_DATES | {steps: date for date, steps in STEPS_OF_DATES.items()}
_REMOVALS = tuple(f"remove_{name}" for name in ("jobs", "groups", *LINKS))


class Merge:
    """A revision merged into its parent, in place. `document` is the result, yet to be checked."""

    def __init__(self, parent: Document, revision: Document) -> None:
        self.document = parent
        self._revision = revision
        self._given: dict[str, dict[str, int]] = {}  # by list and id: the place in the revision
        self._inherited: dict[str, int] = {}  # how many links of each kind are the parent's
        self._untie_dates(has_clock=revision.get("clock", parent.get("clock")) is not None)
        refuse(self._apply())

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Makes each fault of the new instance point into the revision, or name what has it."""
        try:
            yield
        except InvalidInputError as error:
            raise InvalidInputError(map(self._located, error.faults)) from None

    def _untie_dates(self, has_clock: bool) -> None:
        """A date is stored with its step. Keeps the date, or the step if the clock is removed."""
        if self.document.get("clock") is None:
            return
        parent = self.document
        windows: list[Document] = []
        for owner in (parent, *parent["resources"], *parent["jobs"]):
            windows += owner.get("unavailable") or ()
            windows += owner.get("breaks") or ()
        for owner in (parent, *parent["jobs"], *parent["groups"], *windows):
            for date in owner.keys() & STEPS_OF_DATES.keys():
                if owner[date] is not None:
                    owner.pop(STEPS_OF_DATES[date] if has_clock else date, None)

    def _apply(self) -> Iterator[Fault]:
        for name in LINKS:
            yield from self._unlink(name)
        yield from self._remove("jobs")
        yield from self._remove("groups")
        gone = set(self._revision.get("remove_jobs", ()))
        for name in LINKS:
            kept = [link for link in self.document[name] if gone.isdisjoint(_ends(link))]
            self._inherited[name] = len(kept)
            self.document[name] = kept + self._revision.get(name, [])
        if gone:
            for group in self.document["groups"]:
                group["jobs"] = [job for job in group["jobs"] if job not in gone]
        for name in MERGED:
            yield from self._merge(name)
        groups = self.document["groups"]
        self.document["groups"] = [group for group in groups if group.get("jobs") != []]
        others = self._revision.keys() - {*MERGED, *LINKS, *_REMOVALS, *ACTIONS}
        self._drop_replaced_goals()
        update(self.document, {name: self._revision[name] for name in others})

    def _drop_replaced_goals(self) -> None:
        """`goals` and `objective` take each other's place."""
        if "goals" in self._revision:
            if self._revision["goals"] or self.document.get("objective") == Objective.GOALS:
                self.document.pop("objective", None)
        elif self._revision.get("objective", Objective.GOALS) != Objective.GOALS:
            self.document.pop("goals", None)

    def _unlink(self, name: str) -> Iterator[Fault]:
        links = self.document.setdefault(name, [])
        pairs = self._revision.get(f"remove_{name}")
        if not pairs:
            return
        present = {key for link in links for key in _keys(name, link)}
        for position, pair in enumerate(pairs):
            if tuple(pair) not in present:
                of_type = f" with the type {pair[2]!r}" if pair[2:] else ""
                detail = f"{pair[0]!r} and {pair[1]!r} are not a pair in `{name}`{of_type}"
                yield fault(detail, f"remove_{name}", position)
        unwanted = set(map(tuple, pairs))
        self.document[name] = [link for link in links if unwanted.isdisjoint(_keys(name, link))]

    def _remove(self, name: str) -> Iterator[Fault]:
        ids = self._revision.get(f"remove_{name}")
        if not ids:
            return
        items = self.document[name]
        unwanted = set(ids)
        present = {item["id"] for item in items}
        changed = {item["id"] for item in self._revision.get(name, ())}
        for position, id in enumerate(ids):
            if id not in present:
                yield fault(f"no {name[:-1]} has the id {id!r}", f"remove_{name}", position)
            elif id in changed:
                yield fault(f"{id!r} is also in `{name}`", f"remove_{name}", position)
        self.document[name] = [item for item in items if item["id"] not in unwanted]
        if name == "jobs" and not (self.document[name] or changed):
            yield fault("no job would be left", "remove_jobs")

    def _merge(self, name: str) -> Iterator[Fault]:
        items = {item["id"]: item for item in self.document[name]}
        given = self._given[name] = {}
        for position, change in enumerate(self._revision.get(name, ())):
            id = change["id"]
            first = given.setdefault(id, position)
            if first != position:
                detail = f"duplicate id {id!r}, first used at /{name}/{first}"
                yield fault(detail, name, position, "id")
            update(items.setdefault(id, {}), change)
        self.document[name] = list(items.values())

    def _located(self, found: Fault) -> Fault:
        name, place, field, *_ = [*found.pointer.split("/")[1:], "", "", ""]
        rest = found.pointer.removeprefix(f"/{name}/{place}")
        if name in MERGED and place:
            item = self.document[name][int(place)]
            position = self._given[name].get(item["id"])
            if position is None:
                return fault(f"{name[:-1]} {item['id']!r}, at {rest or '/'}: {found.detail}")
            if field in self._revision[name][position] or field not in item:
                return Fault(pointer=f"/{name}/{position}{rest}", detail=found.detail)
            return fault(f"its `{field}`: {found.detail}", name, position)
        if name in LINKS and place:
            position = int(place) - self._inherited[name]
            if position >= 0:
                return Fault(pointer=f"/{name}/{position}{rest}", detail=found.detail)
            added = [kind for kind in ("precedences", "lags") if self._revision.get(kind)]
            return fault(found.detail, *added[:1])  # such as a cycle that they close
        if name and name not in self._revision:
            return fault(f"the instance's `{name}`: {found.detail}")
        return found


def _ends(link: list[str] | Document) -> list[str]:
    return link if isinstance(link, list) else [link["before"], link["after"]]


def _keys(name: str, link: list[str] | Document) -> tuple[Hashable, ...]:
    """All that names this link, of the list `name`, for removal."""
    first, second = _ends(link)
    if name == "conflicts":
        return (first, second), (second, first)
    if isinstance(link, list):
        return ((first, second),)
    return (first, second), (first, second, link.get("type", LinkType.FINISH_START.value))


def update(target: Document, change: Document) -> None:
    """Sets the changed fields, and removes those that are null.

    A date and its step are one field.
    """
    for name in (*_outdated(target, change), *change):
        target.pop(name, None)
        target.pop(_TWINS.get(name, name), None)
    target |= {name: value for name, value in change.items() if value is not None}


def clears(change: Document, name: str) -> bool:
    """Whether the change sets this field, or its twin, to null."""
    return {change[each] for each in (name, _TWINS[name]) if each in change} == {None}


def _outdated(job: Document, change: Document) -> Iterator[str]:
    """The fields of a job that no longer hold after this change, though it does not name them."""
    has_started = any(job.get(name) is not None for name in ("actual_start", "actual_start_at"))
    if "alternatives" in change or (clears(change, "pinned_start") and not has_started):
        yield "pinned_alternative"
    if not has_started:
        return
    if clears(change, "actual_start"):
        yield from ("actual_end", "remaining", "pinned_alternative")
    if change.keys() & {"actual_end", "actual_end_at", "duration"}:
        yield "remaining"
    if change.get("remaining") is not None:
        yield "actual_end"
