# SPDX-License-Identifier: GPL-3.0-or-later
"""A GPS receiver's NMEA sentences as they come: from a serial port, a pipe or standard input."""

import os
import select
import termios
import tty

from ..frames.position import Fix
from ..recordings import InputError
from ..recordings.nmea import NmeaReader

BAUD_RATES = (4800, 9600, 19200, 38400, 57600, 115200)


class GpsFeed:
    def __init__(self, name: str, baud: int) -> None:
        flags = os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK
        try:
            self._port = os.dup(0) if name == "-" else os.open(name, flags)
            if name != "-" and os.isatty(self._port):
                # A port left as a terminal would echo the sentences back to the GPS.
                tty.setraw(self._port)
                settings = termios.tcgetattr(self._port)
                settings[2] |= termios.CLOCAL | termios.CREAD
                settings[4] = settings[5] = getattr(termios, f"B{baud}")
                termios.tcsetattr(self._port, termios.TCSANOW, settings)
        except (OSError, termios.error) as error:
            raise InputError(f"cannot read a GPS on {name}: {error.args[-1]}") from None
        self._reader, self.has_ended = NmeaReader(), False

    @property
    def has_sentences(self) -> bool:
        return self._reader.sentences > self._reader.bad_checksums

    def fixes(self) -> list[Fix]:
        """Those that have come since it was last asked."""
        if self.has_ended or not select.select([self._port], [], [], 0)[0]:
            return []
        try:
            data = os.read(self._port, 1 << 16)
        except BlockingIOError:
            return []
        except OSError:  # It has been unplugged
            data = b""
        self.has_ended = not data
        return self._reader.feed(data) if data else self._reader.finish()

    def close(self) -> None:
        os.close(self._port)
