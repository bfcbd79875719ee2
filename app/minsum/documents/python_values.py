"""Turns the values of a Python program into those of JSON, which the documents are made of."""

from collections.abc import Iterable, Mapping, Set
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import BaseModel

_JSON_SCALARS = frozenset({str, int, float, bool, type(None)})


def json_value(value: Any, keep_models: bool = False) -> Any:
    """A copy of the value in which dates are text, numpy's numbers Python's, and so on.

    What JSON has no counterpart for stays as it is, for validation to refuse.
    """
    if type(value) in _JSON_SCALARS:
        return value
    if type(value) is list:
        return [json_value(item, keep_models) for item in value]
    if isinstance(value, BaseModel):
        if keep_models:
            return value
        return _json_object(given_fields(value), keep_models)
    if isinstance(value, Mapping):
        return _json_object(value, keep_models)
    if isinstance(value, Set):
        return sorted(json_value(list(value), keep_models), key=str)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return _json_scalar(value[()])
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return json_value(list(value), keep_models)
    return _json_scalar(value)


def given_fields(model: BaseModel) -> dict[str, Any]:
    """The fields that were given or assigned, and the lists that were filled afterwards."""
    values = vars(model)
    given = model.model_fields_set
    return {
        name: values[name]
        for name in model.__pydantic_fields__
        if name in given or (type(values[name]) is list and values[name])
    }


def clock_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a clock with what their text would lose: a start's zone, a holiday's day."""
    changed = dict(fields)
    zone = getattr(fields.get("start"), "tzinfo", None)
    if isinstance(zone, ZoneInfo) and fields.get("time_zone") is None:
        changed["time_zone"] = zone
    holidays = fields.get("holidays")
    if isinstance(holidays, Iterable) and not isinstance(holidays, str):
        changed["holidays"] = [_day_of(holiday) for holiday in holidays]
    calendars = fields.get("calendars")
    if isinstance(calendars, list | tuple):
        changed["calendars"] = [_calendar_fields(calendar) for calendar in calendars]
    return changed


def _calendar_fields(calendar: Any) -> Any:
    return clock_fields(calendar) if isinstance(calendar, Mapping) else calendar


def _json_object(fields: Mapping[Any, Any], keep_models: bool) -> dict[Any, Any]:
    converted = {}
    for key, value in fields.items():
        if key == "clock" and isinstance(value, BaseModel) and not keep_models:
            value = given_fields(value)
        if key == "clock" and isinstance(value, Mapping):
            value = clock_fields(value)
        if isinstance(key, int | np.integer):  # an id may be an integer, also in `demands`
            key = str(key)
        converted[key] = json_value(value, keep_models)
    return converted


def _json_scalar(value: Any) -> Any:
    match value:
        case date():
            return value.isoformat()
        case time() if not (value.second or value.microsecond):
            return value.isoformat("minutes")
        case Enum():
            return value.value
        case ZoneInfo():
            return value.key
        case np.datetime64() | np.timedelta64():
            return str(value)
        case np.generic():
            return value.item()
        case Decimal() | Fraction():
            return float(value)
    return value


def _day_of(holiday: Any) -> Any:
    if isinstance(holiday, datetime):
        return holiday.isoformat().partition("T")[0]
    if isinstance(holiday, np.datetime64):
        return holiday.astype("datetime64[D]")
    return holiday
