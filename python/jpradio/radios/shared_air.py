# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated channel that joins stations in separate processes, in place of their radios.

They meet at a socket file, which also reaches across network namespaces. The first to come adds
up what all send. They go in step, a block at a time and never faster than real time, so a busy
computer slows the air down and loses nothing.
"""

import errno
import fcntl
import math
import os
import socket
import stat
import struct
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._types import Samples
from ..frames.position import LIGHT_KM_A_SECOND
from ..simulation.channel import NOISE_DBM_A_HZ
from ..transmit.bursts import shifted
from .models import RadioError

BLOCK_S = 0.02
FULL_SCALE_DBM = -60.0

# The rate, the centre that it sends on, and those of two receivers (0 for none).
_HEADER = struct.Struct("<4d")
_PATIENCE_S = 10.0


@dataclass(frozen=True)
class Path:
    """From a station to the middle of the air: two stations' losses and distances add up."""

    socket: str
    loss_db: float = 60.0
    km: float = 0.0
    ppm: float = 0.0
    fade: tuple[float, ...] = (0, 0, 0)  # From, until, and the further loss in dB


def parse_path(text: str) -> Path:
    """From PATH[,loss=DB][,km=KM][,ppm=PPM][,fade=FROM:UNTIL:DB]."""
    place, *pairs = text.split(",")
    try:
        given = dict(pair.split("=") for pair in pairs)
        fade = tuple(map(float, given.pop("fade", "0:0:0").split(":")))
        numbers = [float(given.pop(*each)) for each in (("loss", 60), ("km", 0), ("ppm", 0))]
        is_sane = all(0 <= each < 1e6 for each in (*numbers[:2], *fade)) and abs(numbers[2]) < 1e3
        if given or not (place and len(fade) == 3 and is_sane):
            raise ValueError
    except ValueError:
        raise ValueError(f"{text!r} is not like PATH,loss=60,km=30,ppm=2,fade=5:10:25") from None
    return Path(place, numbers[0], numbers[1], numbers[2], fade)


def _read(link: socket.socket, size: int) -> bytearray:
    data, done = bytearray(size), 0
    while done < size:
        if not (count := link.recv_into(memoryview(data)[done:])):
            raise ConnectionResetError
        done += count
    return data


def _serve(listener: socket.socket, rate: float, size: int) -> None:
    links: list[socket.socket] = []
    due_at, position = time.monotonic(), 0
    listener.setblocking(False)
    while listener.fileno() >= 0:
        with suppress(OSError):
            links.append(listener.accept()[0])
            links[-1].settimeout(_PATIENCE_S)
        sent = {}
        for link in links:
            with suppress(OSError):
                its_rate, *centres = _HEADER.unpack(_read(link, _HEADER.size))
                if its_rate == rate:
                    sent[link] = (centres, np.frombuffer(_read(link, 8 * size), np.complex64))
        on_air = [
            (link, centres[0], each)
            for link, (centres, each) in sent.items()
            if each.view(np.uint64).any()
        ]
        for link, (centres, _) in sent.items():
            for center_hz in filter(None, centres[1:]):
                total = np.zeros(size, np.complex64)
                for other, from_hz, samples in on_air:
                    offset_hz = from_hz - center_hz
                    if other is not link and abs(offset_hz) < rate / 2:
                        total += (
                            shifted(samples, offset_hz, rate, position) if offset_hz else samples
                        )
                with suppress(OSError):
                    link.sendall(total.data)
        for link in set(links) - set(sent):
            link.close()
        links, position = list(sent), position + size
        due_at = max(due_at + size / rate, time.monotonic() - 0.2)
        time.sleep(max(due_at - time.monotonic(), 0))
    for link in links:
        link.close()


class SharedAir:
    """One station's end. Its receiver has FULL_SCALE_DBM and a noise figure of 8 dB."""

    def __init__(self, path: Path, rate: float, power_w: float) -> None:
        self.block_samples = round(BLOCK_S * rate)
        self._path, self._rate, self._position = path, rate, 0
        self._gain_db = 10 * math.log10(1e3 * power_w) - FULL_SCALE_DBM
        self._noise = np.float32(
            math.sqrt(10 ** ((NOISE_DBM_A_HZ - FULL_SCALE_DBM) / 10) * rate / 2)
        )
        self._rng = np.random.default_rng()
        delay = round(path.km / LIGHT_KM_A_SECOND * rate)
        self._under_way = [np.zeros(delay, np.complex64) for _ in range(3)]
        self._listener: socket.socket | None = None
        self._link = socket.socket(socket.AF_UNIX)
        try:
            self._join()
        except OSError as error:
            raise RadioError(
                f"cannot join the simulated air at {path.socket}: {error.strerror or error}"
            ) from None

    def _join(self) -> None:
        name = self._path.socket
        # Two stations that start together must not both take the air to be theirs.
        folder = os.open(os.path.dirname(name) or ".", os.O_RDONLY)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            if not (failure := self._link.connect_ex(name)):
                return
            if failure == errno.ECONNREFUSED and stat.S_ISSOCK(os.lstat(name).st_mode):
                os.unlink(name)
            self._listener = socket.socket(socket.AF_UNIX)
            self._listener.bind(name)
            self._listener.listen()
            self._link.connect(name)
        finally:
            os.close(folder)
        threading.Thread(
            target=_serve, args=(self._listener, self._rate, self.block_samples), daemon=True
        ).start()

    def exchange(
        self, samples: Samples, send_hz: float, receive_hz: Sequence[float]
    ) -> list[Samples]:
        """Sends one block, and gives what one or two receivers heard meanwhile."""
        path = self._path
        fades = path.fade[0] <= self._position / self._rate < path.fade[1]
        loss_db = path.loss_db + path.fade[2] * fades
        sent = self._travel(0, samples, self._gain_db - loss_db, send_hz)
        try:
            header = _HEADER.pack(self._rate, send_hz, *[*receive_hz, 0][:2])
            self._link.sendall(header + sent.tobytes())
            arrived = [
                np.frombuffer(_read(self._link, 8 * len(sent)), np.complex64) for _ in receive_hz
            ]
        except OSError:
            raise RadioError(
                "the simulated air has gone: its first station has stopped, or has another width"
            ) from None
        heard = [
            self._travel(1 + i, each, -loss_db, -receive_hz[i]) for i, each in enumerate(arrived)
        ]
        self._position += len(sent)
        return [
            each
            + self._noise * self._rng.standard_normal(2 * len(each), np.float32).view(np.complex64)
            for each in heard
        ]

    def close(self) -> None:
        self._link.close()
        if self._listener:
            with suppress(OSError):
                os.unlink(self._path.socket)
            self._listener.close()

    def _travel(self, line: int, samples: Samples, gain_db: float, carrier_hz: float) -> Samples:
        line_now = np.concatenate([self._under_way[line], samples])
        samples, self._under_way[line] = line_now[: len(samples)], line_now[len(samples) :]
        if self._path.ppm and samples.any():
            samples = shifted(
                samples, carrier_hz * self._path.ppm * 1e-6, self._rate, self._position
            )
        return samples * np.float32(10 ** (gain_db / 20))
