# SPDX-License-Identifier: GPL-3.0-or-later
"""The map: one HTML file that holds Leaflet, its own code and the stations."""

import base64
import hashlib
import json
import os
import re
import time
from pathlib import Path
from string import Template

from ..recordings.output import OutputError
from .whereabouts import Whereabouts

_DEBIAN_LEAFLET = "/usr/share/javascript/leaflet"


def _own(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _leaflet() -> tuple[str, str]:
    """Its script and its style sheet."""
    folder = Path(os.environ.get("JPRADIO_LEAFLET") or _DEBIAN_LEAFLET)
    name = "leaflet.min.js" if (folder / "leaflet.min.js").is_file() else "leaflet.js"
    try:
        script, style = ((folder / each).read_text("utf-8") for each in (name, "leaflet.css"))
    except (OSError, UnicodeError):
        raise OutputError(
            f"the map needs Leaflet, which is not in {folder}; "
            "install libjs-leaflet, or set JPRADIO_LEAFLET to its folder"
        ) from None
    script, style = (re.sub(r"/[/*]# sourceMappingURL=.*", "", each) for each in (script, style))
    return script, style


def _policy_hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


class MapPage:
    def __init__(self) -> None:
        leaflet, leaflet_style = _leaflet()
        scripts = {
            "refresh": _own("map_refresh.js"),
            "leaflet": leaflet,
            "script": _own("map_page.js"),
        }
        self._template = Template(_own("map_page.html"))
        self._parts = scripts | {
            "style": leaflet_style + _own("map_page.css"),
            # The browser runs these three scripts and no other, whatever a name may hold.
            "hashes": " ".join(map(_policy_hash, scripts.values())),
        }

    def render(self, whereabouts: Whereabouts, is_live: bool) -> str:
        here = whereabouts.here
        data = {
            "live": is_live,
            "written_ms": time.time() * 1e3,
            "here": here and [here.latitude, here.longitude],
            "stations": [
                station | {"track": [point[:2] for point in track]}
                for station, track in whereabouts.stations()
            ],
        }
        text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
        return self._template.substitute(self._parts, data=text)
