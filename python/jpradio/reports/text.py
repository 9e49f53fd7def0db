# SPDX-License-Identifier: GPL-3.0-or-later
"""Text from files and from the air, made safe to show."""

import unicodedata


def printable(text: str) -> str:
    """`text` with control and direction characters written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() or char == "\u3000" else ascii(char)[1:-1] for char in text
    )


def columns_of(text: str) -> int:
    """How wide `text` is on a terminal."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def _head(text: str, width: int) -> str:
    head = text[:width]
    while columns_of(head) > width:
        head = head[:-1]
    return head


def clipped(text: str, width: int) -> str:
    return text if columns_of(text) <= width else _head(text, width - 2) + ".."


def wrapped(text: str, width: int) -> list[str]:
    """Lines of that width, broken after a comma or else at a space. Japanese has neither."""
    lines = []
    while columns_of(text) > width:
        seen = _head(text, width) + " " * text[len(_head(text, width)) :].startswith(" ")
        end = seen.rfind(", ") + 1 or max(seen.rfind(" "), 0) or len(seen)
        lines.append(text[:end])
        text = text[end:].lstrip(" ")
    return [*lines, text]


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
