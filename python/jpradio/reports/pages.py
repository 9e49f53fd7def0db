# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a page that is one file, and that runs no script but its own."""

import base64
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .translation import japanese


def own_file(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def script_json(value: Any) -> str:
    """JSON that cannot end its script element, whatever its text holds."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def with_words(*names: str) -> str:
    """These scripts as one, after the helpers that they share and the Japanese that they use."""
    script = "\n".join(map(own_file, ("page_words.js", *names)))
    words = {english: word for english, word in japanese().items() if f'"{english}"' in script}
    return script.replace("{ /* words */ }", script_json(words))


def policy_hashes(scripts: Iterable[str]) -> str:
    digests = (base64.b64encode(hashlib.sha256(each.encode()).digest()) for each in scripts)
    return " ".join(f"'sha256-{digest.decode()}'" for digest in digests)
