# SPDX-License-Identifier: GPL-3.0-or-later
"""A Linux TAP interface. gr-network's would cut a tagged frame of 1518 bytes short."""

import argparse
import errno
import fcntl
import os
import re
import select
import struct
from contextlib import suppress

_TUNSETIFF, _IFF_TAP, _IFF_NO_PI = 0x400454CA, 0x0002, 0x1000


def interface_name(text: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,14}", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"{text!r} is not an interface's name, like relief0")
    return text


class Tap:
    """It takes one that exists, or makes one that lasts until it is closed."""

    def __init__(self, name: str) -> None:
        try:
            self._file = open("/dev/net/tun", "r+b", buffering=0)  # noqa: SIM115
            request = struct.pack("16sH22x", name.encode(), _IFF_TAP | _IFF_NO_PI)
            fcntl.ioctl(self._file, _TUNSETIFF, request)
        except OSError as error:
            cure = {
                errno.EBUSY: "another program has it",
                errno.EINVAL: "an interface of another kind has that name",
                errno.ENOENT: "this system has no /dev/net/tun",
            }.get(error.errno or 0, f"as root, first run: ip tuntap add {name} mode tap user $USER")
            raise OSError(f"cannot open the TAP interface {name}; {cure}") from None

    def read(self, wait_s: float) -> bytes:
        is_ready = select.select([self._file], [], [], wait_s)[0]
        return os.read(self._file.fileno(), 1 << 16) if is_ready else b""

    def write(self, frame: bytes) -> None:
        with suppress(OSError):  # An interface that is down takes nothing.
            self._file.write(frame)

    def close(self) -> None:
        self._file.close()
