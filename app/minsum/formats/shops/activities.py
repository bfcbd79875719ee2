"""What the projects of the literature share: activities with modes, and resources."""

from collections.abc import Iterable
from graphlib import CycleError
from typing import Any, NamedTuple

from minsum.formats.job_tables.network import Link, Network
from minsum.formats.reading.draft import Draft, place_of_job
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading
from minsum.formats.shops.number_lines import Line
from minsum.formats.text.capacities import Amount, given_capacities


class Mode(NamedTuple):
    """A duration, with the amount that it needs of each resource."""

    duration: int
    amounts: list[int]
    line: int


Modes = dict[int, list[Mode]]  # by the number of their activity


def read_modes(lines: Iterable[Line], resource_count: int, reading: Reading) -> Modes:
    """Reads a line for each mode. Only that of an activity's first mode has its number."""
    modes: Modes = {}
    mentions = activity = 0
    for line in lines:
        numbers = line.counts()
        if len(numbers) == resource_count + 3 and numbers[0] not in modes:
            activity = numbers.pop(0)
            modes[activity] = []
        if len(numbers) != resource_count + 2 or not modes:
            raise FileError(
                f"line {line.number}: expected a new activity, its mode, its duration and "
                f"{resource_count} demands"
            )
        modes[activity].append(Mode(numbers[1], numbers[2:], line.number))
        mentions += sum(map(bool, numbers[2:]))
        reading.admit(memberships=mentions)
    return modes


def precedence_draft(
    modes: Modes, links: list[Link[int]], capacities: dict[str, int], reading: Reading
) -> Draft:
    """A project whose links are precedences. These lead through activities of duration 0."""
    real = {job: of_job for job, of_job in modes.items() if any(mode.duration for mode in of_job)}
    try:
        network = Network(links, modes.keys() - real.keys(), {})
    except CycleError:
        raise FileError("the activities of duration 0 form a cycle") from None
    draft = project_draft(real, capacities, reading)
    pairs = dict.fromkeys((link.before, link.after) for link in network.links(reading))
    draft.document["precedences"] = [[str(before), str(after)] for before, after in pairs]
    return draft


def project_draft(modes: Modes, capacities: dict[str, int], reading: Reading) -> Draft:
    """A job for each activity, yet without links. Resources whose names have an R are renewable."""
    given = given_capacities(reading.options)
    supply = {name: given.get(name, capacity) for name, capacity in capacities.items()}
    _check_budgets(modes, supply, reading)
    renewable = {at: name for at, name in enumerate(supply) if name.startswith("R")}
    document = {
        "jobs": [_job(job, of_job, renewable, supply, reading) for job, of_job in modes.items()],
        "resources": [
            {"id": name, "capacity": capacities[name] or 1} for name in renewable.values()
        ],
        "objective": "makespan",
    }
    lines = [of_job[0].line for of_job in modes.values()]
    return Draft(document, place_of_job(lambda job: f"line {lines[job]}"))


def _check_budgets(modes: Modes, supply: dict[str, Amount], reading: Reading) -> None:
    """Refuses the file if a nonrenewable resource rules out some choice of modes."""
    short = {}
    for at, name in enumerate(supply):
        if name.startswith("R"):
            continue
        most_used = sum(max(mode.amounts[at] for mode in of_job) for of_job in modes.values())
        if most_used > supply[name]:
            short[name] = most_used
        else:
            reading.warn(
                f"the nonrenewable resource {name} suffices for any modes, and was dropped"
            )
    if short:
        options = " and ".join(f"`capacity={name}:{units}`" for name, units in short.items())
        raise FileError(
            f"the nonrenewable resource {next(iter(short))} limits the choice of modes; minsum has "
            f"no rule for what is used up. To plan without that limit, give {options}"
        )


def _job(
    job: int, modes: list[Mode], names: dict[int, str], supply: dict[str, Amount], reading: Reading
) -> dict[str, Any]:
    alternatives: list[dict[str, Any]] = []
    for mode in modes:
        demands = {name: mode.amounts[at] for at, name in names.items() if mode.amounts[at]}
        if not mode.duration or not demands:
            alternatives.append({"duration": mode.duration})
        elif all(amount <= supply[name] for name, amount in demands.items()):
            alternatives.append({"duration": mode.duration, "demands": demands})
        else:
            reading.warn(f"line {mode.line}: the mode needs more than there is", "dropped modes")
    if not alternatives:
        first = modes[0]
        at, name = next(pair for pair in names.items() if first.amounts[pair[0]] > supply[pair[1]])
        raise FileError(
            f"line {first.line}: activity {job} needs more than there is; give "
            f"`capacity={name}:{first.amounts[at]}`"
        )
    if len(alternatives) == 1:
        return {"id": str(job)} | alternatives[0]
    return {"id": str(job), "alternatives": alternatives}
