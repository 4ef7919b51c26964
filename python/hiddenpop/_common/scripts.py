"""The direction and the width of text in any script."""

import unicodedata

#: Text between these takes its direction from its first letter, and moves nothing around it.
ISOLATE, END_ISOLATE = "\u2068", "\u2069"
#: The older marks: an invisible left-to-right letter, and the ends of right-to-left text.
LEFT_TO_RIGHT_MARK, EMBED, END_EMBED = "\u200e", "\u202b", "\u202c"


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(
        unicodedata.bidirectional(character) in ("R", "AL", "AN") for character in text
    )


def starts_right_to_left(text: str) -> bool:
    """Whether its first letter is of a right-to-left script."""
    directions = map(unicodedata.bidirectional, text)
    return next((d != "L" for d in directions if d in ("L", "R", "AL")), False)


def embedded(text: str) -> str:
    """Isolated by the older marks, as Word and Matplotlib's font lack the newer ones."""
    if starts_right_to_left(text):
        text = f"{EMBED}{text}{END_EMBED}"
    return f"{LEFT_TO_RIGHT_MARK}{text}{LEFT_TO_RIGHT_MARK}" if has_right_to_left(text) else text


def width_of(text: str) -> int:
    """In a terminal's columns: two for a Chinese character, and none for an accent or a joiner."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in spacing)
