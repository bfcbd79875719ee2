"""Priorities in words, as weights."""

from minsum.formats.tables.vocabulary import words_of
from minsum.formats.text.numbers import is_number

_WEIGHTS = {
    word: weight
    for weight, words in {
        0.5: "lowest verylow trivial p5",
        1: "low l minor p4 niedrig gering basse faible baja baixa bassa laag низкии 低",
        2: "medium m med mid normal moderate standard p3 mittel moyenne media среднии 中",
        3: "high h major important p2 hoch haute elevee alta hoog высокии 高",
        4: "highest veryhigh critical urgent rush p1 dringend kritisch critique urgente 紧急",
        5: "blocker emergency immediate p0",
    }.items()
    for word in words.split()
}


def weight_of(priority: str) -> float | None:
    """The weight of a priority like "High", "2 - High" or "High priority", if it is one."""
    words = [word for word in words_of(priority) if word != "priority"]
    letters = "".join(word for word in words if word != "p" and not word.isdigit())
    return _WEIGHTS.get("".join(words)) or (_WEIGHTS.get(letters) if len(letters) > 1 else None)


def is_weight(cell: str) -> bool:
    """Whether the cell is a number or a priority in words."""
    return is_number(cell) or weight_of(cell) is not None
