"""Leaves work that has no partial result once its budget is spent."""

from app.scheduling.support.budget import Budget


def keep(budget: Budget) -> None:
    if budget.expired:
        raise TimeoutError
