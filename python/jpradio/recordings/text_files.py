# SPDX-License-Identifier: GPL-3.0-or-later
"""Text, however an editor, Excel or PowerShell has saved it."""

import codecs
import re

# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED = {rb"(?:[\t-~]\0){8}": "utf-16-le", rb"(?:\0[\t-~]){8}": "utf-16-be"}


def encoding_of(head: bytes) -> str:
    """Which of Unicode's, from the first 16 bytes."""
    marked = (name for mark, name in _MARKS.items() if head.startswith(mark))
    unmarked = (name for pattern, name in _UNMARKED.items() if re.match(pattern, head))
    return next(marked, None) or next(unmarked, "utf-8-sig")


def text_of(data: bytes) -> str:
    """What is not Unicode is taken for Shift JIS, as Japanese Windows writes it."""
    encoding = encoding_of(data)
    for each in (encoding, "cp932") if encoding == "utf-8-sig" else ():
        try:
            return data.decode(each).lstrip("\ufeff")
        except UnicodeDecodeError:
            pass
    return data.decode(encoding, "replace").lstrip("\ufeff")
