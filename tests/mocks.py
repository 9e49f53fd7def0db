# SPDX-License-Identifier: GPL-3.0-or-later
"""The mock radio of mock_radio.cc, as the tests set it up and read it."""

import subprocess
import sys
import time

import numpy as np
from containers import pack, save_sigmf
from signals import CENTER_HZ, add, call_dibits, fsk4, noise

QUIET = np.zeros(2, np.complex64)
PLAY_RATE = 240_000
OTHER = "198765432"


def two_calls(rate=PLAY_RATE):
    band = add(noise(2.2, rate), fsk4(call_dibits(), rate), 0.3, rate, 32)
    return add(band, fsk4(call_dibits(OTHER), rate, -12500), 1.2, rate, 28)


class Mock:
    def __init__(self, folder, samples=None, **more):
        self._folder = folder
        (folder / "play").write_bytes(pack(two_calls() if samples is None else samples, "i1"))
        settings = {"driver": "jpradio_mock", "play_hz": CENTER_HZ, "play_rate": PLAY_RATE} | more
        settings |= {name: folder / name for name in ("play", "record", "log")}
        self.address = ",".join(f"{key}={value}" for key, value in settings.items())
        self.name = f"soapy:{self.address}"

    @property
    def events(self):
        lines = (self._folder / "log").read_text().splitlines()
        return [(line.split()[0], float(line.split()[1])) for line in lines]

    def values(self, key):
        return [value for name, value in self.events if name == key]

    @property
    def sent(self):
        return self._folder / "record"


def sent_by_example(program, folder, senses=True, is_enough=None, prefix=()):
    """Runs a compiled example on the mock until it has sent a burst, and gives that as SigMF."""
    radio = Mock(folder, np.zeros(2, np.complex64))
    options = ["--radio", radio.name, "--on-air", "1", *["--full-scale-dbm", "-70"] * senses]
    is_enough = is_enough or (lambda radio: len(radio.values("tx_gain")) > 2)
    command = [*prefix, sys.executable, program, *options]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline and not (radio.sent.exists() and is_enough(radio)):
            time.sleep(0.05)
        process.terminate()
    captures = [{"frequency": radio.values("tx_frequency")[0]}]
    return save_sigmf(
        folder / "x", radio.sent.read_bytes(), datatype="ci8", rate=2e6, captures=captures
    )
