"""Turns what a task needs into the fields of its job."""

from collections.abc import Callable
from typing import Any

from minsum.formats.job_tables.alternatives import Alternative
from minsum.formats.job_tables.needs import Needs
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.time_cells import steps_of
from minsum.formats.text.capacities import Amount

Units = Callable[[str, Amount], int]  # an amount of a resource, in whole units


def add_needs(task: Task, needs: Needs, units: Units) -> None:
    """Gives a task's job its resources, demands and alternatives. Those may set its duration."""
    listed = needs.listed
    alternatives = list(needs.alternatives()) if needs.choices else []
    if len(alternatives) == 1 and not alternatives[0].cost:  # is no choice
        only = alternatives.pop()
        listed = listed | only.needs
        if only.duration:
            task.duration = steps_of(only.duration)
    task.job |= _holdings(listed, needs.demanded, units)
    if alternatives:
        task.job["alternatives"] = [_alternative(each, units) for each in alternatives]
        if task.duration is None and all(each.duration for each in alternatives):
            task.duration = min(each["duration"] for each in task.job["alternatives"])


def _alternative(alternative: Alternative, units: Units) -> dict[str, Any]:
    fields = _holdings(alternative.needs, {}, units)
    if alternative.duration:
        fields["duration"] = steps_of(alternative.duration)
    if alternative.cost:
        fields["cost"] = alternative.cost
    return fields


def _holdings(
    listed: dict[str, Amount], demanded: dict[str, Amount], units: Units
) -> dict[str, Any]:
    resources = []
    demands = {}
    for name, amount in listed.items():
        count = units(name, amount)
        if count == 1:
            resources.append(name)
        else:
            demands[name] = count
    for name, amount in demanded.items():
        demands[name] = units(name, amount)
    fields: dict[str, Any] = {"resources": resources} if resources else {}
    if demands:
        fields["demands"] = demands
    return fields
