# SPDX-License-Identifier: GPL-3.0-or-later
"""The map: one HTML file that holds Leaflet, its own code and the stations."""

import os
import re
import time
from pathlib import Path
from string import Template

from ..recordings.output import OutputError
from .pages import own_file, policy_hashes, script_json, with_words
from .whereabouts import Whereabouts

_DEBIAN_LEAFLET = "/usr/share/javascript/leaflet"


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


class MapPage:
    def __init__(self) -> None:
        leaflet, leaflet_style = _leaflet()
        scripts = {
            "refresh": own_file("map_refresh.js"),
            "leaflet": leaflet,
            "script": with_words("map_page.js"),
        }
        # The browser runs these three scripts and no other, whatever a name may hold.
        self.hashes = policy_hashes(scripts.values())
        self._template = Template(own_file("map_page.html"))
        self._parts = scripts | {"style": leaflet_style + own_file("map_page.css")}

    def render(self, whereabouts: Whereabouts, is_live: bool, has_tiles: bool = True) -> str:
        """Without `has_tiles`, the page asks the network for nothing until its reader does."""
        here = whereabouts.here
        data = {
            "live": is_live,
            "tiles": has_tiles,
            "written_ms": time.time() * 1e3,
            "here": here and [here.latitude, here.longitude],
            "stations": [
                station | {"track": [point[:2] for point in track]}
                for station, track in whereabouts.stations()
            ],
        }
        return self._template.substitute(self._parts, data=script_json(data), hashes=self.hashes)
