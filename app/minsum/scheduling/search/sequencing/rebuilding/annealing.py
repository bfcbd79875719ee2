"""Anneals a schedule by trials that each rebuild a few orders."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.annealing import Record, keep
from minsum.scheduling.search.sequencing.appending import NOISE
from minsum.scheduling.search.sequencing.rebuilding.placing import (
    force,
    place_early,
    place_late,
)
from minsum.scheduling.search.sequencing.rebuilding.plant import booking_at, lacks_setup
from minsum.scheduling.search.sequencing.rebuilding.trial import (
    FEES,
    WORK,
    Site,
    clear,
    cost_of,
    entries,
    put_back,
    take_out,
)
from minsum.scheduling.support.arrays import Floats
from minsum.scheduling.support.kernel import inlined, inner, kernel
from minsum.scheduling.support.random_numbers import below, exponential, uniform

# The chance that a trial only books one order as late as it can.
PUTTING_OFF = 0.15
# The chances that another trial begins with an order that costs something, that it forces that
# order in, and that it books the others as late as it can.
FOCUS = 0.7
FORCING = 0.7
LATE = 0.7
# The chance that an optional order is not even tried.
SKIPPING = 0.15
# The most orders that a trial takes out without force.
MOST_ORDERS = 4
# Jobs that start within this many typical durations of each other are near.
NEAR = 4.0
# An order that costs something is looked for this many times.
LOOKS = 5

u = np.uint64


class Settings(NamedTuple):
    """How trials are judged."""

    temperature: float
    price: float  # of a step of work or setup
    emphasis: Floats  # of each order: how many times its dates, or skipping it, count


@kernel
def load(site: Site) -> float:
    """Books the schedule that the trial holds in place of the plant's. Returns its fees."""
    count = len(site.trial.cost)
    for order in range(count):
        clear(site, order)
    site.trial.change[FEES] = 0
    for order in range(count):
        put_back(site, order)
        site.trial.cost[order] = cost_of(site, order)
    return float(site.trial.change[FEES])


@kernel
def anneal(site: Site, record: Record, settings: Settings, fees: float, trials: int) -> float:
    """Takes the fees of the plant's schedule, and returns those after the trials."""
    trial = site.trial
    cost = fees
    for order in range(len(trial.cost)):
        cost += trial.cost[order]
    for _ in range(trials):
        if cost < record.cost[0] - NOISE * abs(cost):
            keep(record, trial.mode, trial.end, cost)
        trial.change[FEES] = 0
        trial.change[WORK] = 0
        allowed = settings.temperature * exponential(trial.rng) + NOISE * abs(cost)
        if _rebuild(site, settings, allowed) and not _lacks_setup(site):
            fees += trial.change[FEES]
            cost += trial.change[FEES] + _adopt(site)
        else:
            _undo(site)
        for index in range(trial.size[0]):
            trial.is_touched[u(trial.touched[index])] = False
        trial.size[0] = 0
    return fees


@inlined
def _rebuild(site: Site, settings: Settings, allowed: float) -> bool:
    """Makes a trial, and says whether it is dearer by no more than is allowed."""
    trial = site.trial
    puts_off = uniform(trial.rng) < PUTTING_OFF
    forces = not puts_off and uniform(trial.rng) < FORCING
    if not _ruin(site, puts_off, forces):
        return False
    late = puts_off or uniform(trial.rng) < LATE
    change = 0.0
    for index in range(trial.size[0]):
        order = trial.touched[index]
        change -= settings.emphasis[u(order)] * trial.cost[u(order)]
    for index in range(trial.size[0]):
        if index or not forces:
            order = _draw_next(site, index)
            if not _place(site, settings, order, late):
                return False
        order = trial.touched[index]
        trial.new_cost[u(order)] = cost_of(site, order)
        change += settings.emphasis[u(order)] * trial.new_cost[u(order)]
        if change + _overheads(site, settings) > allowed:
            return False
    return True


@inlined
def _ruin(site: Site, puts_off: bool, forces: bool) -> bool:
    """Takes out the trial's orders. A forced one is the first of them, and is booked at once."""
    job = _draw_job(site, not puts_off and uniform(site.trial.rng) < FOCUS)
    order = site.orders.of_job[u(job)]
    take_out(site, order)
    if puts_off:
        return True
    if not forces:
        _take_out_near(site, job, below(site.trial.rng, MOST_ORDERS))
    elif not force(site, order):
        return False
    if len(site.board.charges.skip_cost):
        _add_skipped(site)
    return True


@inlined
def _overheads(site: Site, settings: Settings) -> float:
    """What the trial has added so far in fees, and in the price of work."""
    return float(site.trial.change[FEES] + settings.price * site.trial.change[WORK])


@inlined
def _draw_job(site: Site, of_costly_order: bool) -> int:
    job = 0
    for _ in range(LOOKS):
        job = below(site.trial.rng, len(site.due))
        if not of_costly_order or site.trial.cost[u(site.orders.of_job[u(job)])] > 0:
            break
    return job


@inlined
def _take_out_near(site: Site, job: int, count: int) -> None:
    """Takes out up to so many orders that have a job at about the same time as this one."""
    plant = site.plant
    rng = site.trial.rng
    start = site.trial.start[u(job)]
    if site.trial.mode[u(job)] == site.board.skip_mode:
        start = site.board.jobs[u(job)]["earliest_start"]
    for _ in range(count):
        station = plant.stations[u(below(rng, len(plant.stations)))]
        time = start + int(NEAR * site.unit * (2 * uniform(rng) - 1))
        other = plant.bookings[u(booking_at(plant, station, time) + below(rng, 2))]["job"]
        if other != NONE:
            take_out(site, site.orders.of_job[u(other)])


@inlined
def _add_skipped(site: Site) -> None:
    """Now and then a skipped order gets a chance at the room that the trial makes."""
    job = below(site.trial.rng, len(site.due))
    if site.trial.mode[u(job)] == site.board.skip_mode:
        take_out(site, site.orders.of_job[u(job)])


@inlined
def _draw_next(site: Site, index: int) -> int:
    """Brings a random one of the orders that are still out to this place among the touched."""
    touched = site.trial.touched
    other = index + below(site.trial.rng, site.trial.size[0] - index)
    order: int = touched[u(other)]
    touched[u(other)] = touched[index]
    touched[index] = order
    return order


@inlined
def _place(site: Site, settings: Settings, order: int, late: bool) -> bool:
    """Books a cleared order. An optional one stays out if that is cheaper, or by chance."""
    rng = site.trial.rng
    if not site.orders.is_optional[u(order)]:
        return _book(site, order, late)
    if uniform(rng) < SKIPPING:
        return True
    emphasis = settings.emphasis[u(order)]
    skipped = emphasis * cost_of(site, order) + _overheads(site, settings)
    is_booked = _book(site, order, late)
    if not is_booked or emphasis * cost_of(site, order) + _overheads(site, settings) > skipped:
        clear(site, order)
    return True


@inner
def _book(site: Site, order: int, late: bool) -> bool:
    if late:
        if place_late(site, order):
            return True
        clear(site, order)
    return place_early(site, order)


@inlined
def _lacks_setup(site: Site) -> bool:
    """Whether a job that was taken out has left its neighbours too close together."""
    trial = site.trial
    for index in range(trial.size[0]):
        first, stop = entries(site, trial.touched[index])
        for entry in range(first, stop):
            job = u(site.orders.jobs.items[u(entry)])
            was_in = trial.mode[job] != site.board.skip_mode
            if was_in and lacks_setup(site.plant, trial.mode[job], trial.start[job]):
                return True
    return False


@inlined
def _adopt(site: Site) -> float:
    """Returns the change in what the orders cost."""
    trial = site.trial
    change = 0.0
    for index in range(trial.size[0]):
        order = trial.touched[index]
        change += trial.new_cost[u(order)] - trial.cost[u(order)]
        trial.cost[u(order)] = trial.new_cost[u(order)]
        first, stop = entries(site, order)
        for entry in range(first, stop):
            job = u(site.orders.jobs.items[u(entry)])
            is_in = site.plant.mode[job] != site.board.skip_mode
            trial.mode[job] = site.plant.mode[job]
            trial.start[job] = site.plant.start[job] * is_in
            trial.end[job] = site.plant.end[job] * is_in
    return change


@inlined
def _undo(site: Site) -> None:
    trial = site.trial
    for index in range(trial.size[0]):
        clear(site, trial.touched[index])
    for index in range(trial.size[0]):
        put_back(site, trial.touched[index])
