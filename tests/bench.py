# SPDX-License-Identifier: GPL-3.0-or-later
"""The test bench: the installed drivers, over the stand-ins of stand_ins/ in the place of USB."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from commands import COMMAND, outcome

LIBRARIES = ("hackrf", "rtlsdr", "iio")
MODULES = ("libHackRFSupport.so", "librtlsdrSupport.so")
PLAY_RATE = 240_000


def build_stand_ins(folder):
    flags = ["-std=c++17", "-O2", "-fcx-limited-range", "-fno-math-errno", "-shared", "-fPIC"]
    flags += ["-Wall", "-Wextra", "-Werror", "-Wno-subobject-linkage", "-Wl,-z,defs", "-pthread"]
    for name in LIBRARIES:
        source, library = Path(__file__).parent / f"stand_ins/{name}.cc", f"lib{name}.so.0"
        command = ["c++", *flags, source, f"-Wl,-soname,{library}", "-o", folder / library]
        subprocess.run(command, check=True)
    (folder / "modules").mkdir(exist_ok=True)
    for name in MODULES:
        (folder / "modules" / name).symlink_to(next(Path("/usr/lib").glob(f"*/SoapySDR/*/{name}")))


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Bench:
    """Processes that get `environment` can reach no radio but those plugged in here."""

    def __init__(self, built, folder):
        self.folder, self._built, self._processes = folder, built, []
        self.environment = os.environ | {
            "JPRADIO_BENCH": str(folder),
            "LD_LIBRARY_PATH": str(built),
            "SOAPY_SDR_ROOT": str(built),
            "SOAPY_SDR_PLUGIN_PATH": str(built / "modules"),
        }

    def plug(self, kind, samples=(), center_hz=0, **settings):
        radio = StandIn(self.folder / kind)
        radio.plug(samples, center_hz, **settings)
        return radio

    def spawn(self, *args, **options):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        options = streams | {"env": self.environment, "text": True} | options
        self._processes.append(subprocess.Popen([*COMMAND, *map(str, args)], **options))
        return self._processes[-1]

    def run(self, *args, given=""):
        return outcome(self.spawn(*args), given)

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def pair_of_plutos(self):
        """A second bench, whose Pluto and this one's hear each other."""
        other = Bench(self._built, self.folder / "other")
        other._processes = self._processes
        airs, epoch_s = [self.folder / "air.0", self.folder / "air.1"], time.monotonic()
        for bench, (out, back) in ((self, airs), (other, airs[::-1])):
            bench.plug("pluto", sends_to=out, hears=back, epoch_s=epoch_s)
        return other

    def python(self, script, timeout=60):
        options = {"env": self.environment, "timeout": timeout, "text": True}
        return subprocess.run([sys.executable, "-c", script], capture_output=True, **options)


class StandIn:
    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "log").touch()
        self.folder, self._is_pluto = folder, folder.name == "pluto"

    def plug(self, samples=(), center_hz=0, **settings):
        values = np.rint(127 * np.asarray(samples, np.complex64).view(np.float32))
        values.clip(-128, 127).astype(np.int8).tofile(self.folder / "play")
        settings = {"at": time.time(), "play_hz": center_hz, "play_rate": PLAY_RATE} | settings
        (self.folder / "new").write_text("".join(f"{k} {v}\n" for k, v in settings.items()))
        (self.folder / "new").replace(self.folder / "plugged")

    def unplug(self):
        (self.folder / "plugged").unlink()
        return time.monotonic()

    def events(self, *keys):
        """The times and values of those settings."""
        rows = (line.split() for line in (self.folder / "log").read_text().split("\n")[:-1])
        return [(float(at), float(value)) for at, key, value in rows if key in keys]

    def values(self, *keys):
        return [value for _, value in self.events(*keys)]

    def has_played(self, seconds):
        starts = self.events("play")
        return bool(starts) and time.monotonic() > starts[-1][0] + seconds

    def has_sent(self, seconds):
        starts = self.events("tx_active")
        return bool(starts) and time.monotonic() > starts[0][0] + seconds

    @property
    def is_off(self):
        least_db = -89.75 * self._is_pluto
        return (self.values("tx_active")[-1], self.values("tx_gain")[-1]) == (0, least_db)

    def key_ups(self):
        """Each one's start, rate, centre and samples. Nothing leaves at the least gain."""
        starts = [at for at, value in self.events("tx_active") if value]
        gains = self.events("tx_gain")
        for number, start in enumerate(starts):
            rate, center_hz = (
                [value for at, value in self.events(*keys) if at <= start][-1]
                for keys in (["rate"], ["frequency", "tx_frequency"])
            )
            values = np.fromfile(self.folder / f"sent.{number}", "<i2" if self._is_pluto else "i1")
            samples = (values / np.float32(np.iinfo(values.dtype).max)).view(np.complex64)
            for (since, gain_db), (until, _) in zip(
                gains, [*gains[1:], (start + 1e6, 0)], strict=True
            ):
                if gain_db == -89.75 * self._is_pluto:
                    first, last = (max(round((at - start) * rate), 0) for at in (since, until))
                    samples[first:last] = 0
            yield start, rate, center_hz, samples
