# SPDX-License-Identifier: GPL-3.0-or-later
"""The words of pages and windows in Japanese. Each is looked up by its English."""

import json
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "ja")


@cache
def japanese() -> dict[str, str]:
    words: dict[str, str] = json.loads(Path(__file__).with_name("words_ja.json").read_bytes())
    return words
