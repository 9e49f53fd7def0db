# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows the ```console blocks of a page, with a stand-in for an RTL-SDR plugged in."""

import re
import subprocess
from pathlib import Path

import numpy as np
from bench import PLAY_RATE
from commands import COMMAND
from gnuradio.jpradio.systems.dcr.demo_band import write_demo
from gnuradio.jpradio.systems.dcr.simulation import PlannedCall, render

DEMO_CENTER_HZ = 351_293_750
_BLOCK = re.compile(r"^```console\n(.*?)^```", re.M | re.S)


def steps_of(page):
    """Each command, and the lines that the page shows under it."""
    blocks = "".join(_BLOCK.findall(page.read_text()))
    steps = [each.splitlines() for each in re.split(r"^\$ ", blocks, flags=re.M)[1:]]
    return [(command, shown) for command, *shown in steps]


def gist(line):
    """A line without its times, levels and spacing. Call signs stay."""
    return " ".join(re.sub(r"\d{9}|([-+]?\d+)", lambda m: "#" if m[1] else m[0], line).split())


def air_of(page, folder):
    """The test bench has one strong transmitter. Elsewhere it is the demo's band."""
    if "measure" in page.name:
        call = PlannedCall("212345678", 1, 351_287_620 - DEMO_CENTER_HZ, 65, 30)
        return np.concatenate(list(render([call], PLAY_RATE, 6, np.random.default_rng(1))))
    return np.fromfile(write_demo(folder / "air", seed=1).with_suffix(".sigmf-data"), np.complex64)


class Terminal:
    def __init__(self, page, bench, folder):
        self.folder, self._bench, self._air = folder, bench, air_of(page, bench.folder.parent)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / ".asoundrc").write_text("pcm.!default { type null }\n")
        path = f"{Path(COMMAND[1]).parent}:{bench.environment['PATH']}"
        kept = {k: v for k, v in bench.environment.items() if not k.startswith("XDG_")}
        self.environment = kept | {"PATH": path, "HOME": str(folder), "TZ": "JST-9"}

    def run(self, command):
        """Gives the status, and both streams as a terminal would show them."""
        self._bench.plug("rtlsdr", self._air / abs(self._air).max() / 2, DEMO_CENTER_HZ)
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=60,
        )
        return done.returncode, done.stdout.splitlines()
