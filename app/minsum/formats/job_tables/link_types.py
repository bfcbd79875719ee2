"""The four types of link, as planners abbreviate them."""

from minsum.formats.tables.vocabulary import words_of

FINISH_START = "finish_start"

# In English, German, French, Spanish, Portuguese and Italian.
CODES = {
    code: type
    for type, codes in {
        FINISH_START: "FS EA FD FC TI FI",
        "start_start": "SS AA DD CC II",
        "finish_finish": "FF EE TT",
        "start_finish": "SF AE DF CF IT IF",
    }.items()
    for code in codes.split()
}
_SIDES = {
    word: side
    for side, words in {
        "start": "start anfang debut comienzo inicio inizio",
        "finish": "finish end ende fin termino fim fine",
    }.items()
    for word in words.split()
}
_BETWEEN = ("to", "a", "zu", "pr")  # Primavera writes PR_FS


def link_type(text: str) -> str | None:
    """The type that a text like "SS" or "Finish to Start" names, if it names one."""
    words = [word for word in words_of(text) if word not in _BETWEEN]
    if len(words) == 1:
        return CODES.get(words[0].upper())
    if len(words) == 2 and all(word in _SIDES for word in words):
        return "_".join(_SIDES[word] for word in words)
    return None
