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
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
