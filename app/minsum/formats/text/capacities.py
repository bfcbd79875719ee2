"""Amounts of a resource, and the option `capacity`."""

from fractions import Fraction

from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DecimalMark, ReadOptions
from minsum.formats.text.numbers import parse_number
from minsum.scheduling.model.problem import MAX_CAPACITY

Amount = int | Fraction

_FINEST = 10_000


def parse_amount(text: str, mark: DecimalMark | None) -> Amount:
    """Reads an amount such as 2, 0.5 or 50%. Raises ValueError with the cause."""
    number = parse_number(text.removesuffix("%").rstrip(), mark)
    if not 0 <= number <= MAX_CAPACITY:
        raise ValueError(f"{quoted(text)} is not an amount from 0 to {MAX_CAPACITY:,}")
    if text.endswith("%"):
        exact = Fraction(number) / 100
    elif isinstance(number, int):
        return number
    else:
        exact = Fraction(number)
    amount = exact.limit_denominator(_FINEST)
    if number and not amount:
        raise ValueError(f"{quoted(text)} is less than one part in {_FINEST:,}")
    return amount.numerator if amount.denominator == 1 else amount


def given_capacities(options: ReadOptions) -> dict[str, Amount]:
    """Reads the option `capacity`: each resource's name, with its units."""
    capacities = {}
    for choice in options.capacity:
        name, _, units = (part.strip() for part in choice.rpartition(":"))
        try:
            amount = parse_amount(units, DecimalMark.POINT) if name else 0
            if not amount:
                raise ValueError("should be RESOURCE:UNITS, with more than 0 units")
        except ValueError as error:
            raise FileError(f"`capacity` {quoted(choice)}: {error}") from None
        capacities[name] = amount
    return capacities
