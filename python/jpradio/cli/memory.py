# SPDX-License-Identifier: GPL-3.0-or-later
"""How a command's process keeps its memory."""

import ctypes
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_THRESHOLD = -1, -2, -3


def keep_freed_memory() -> None:
    """glibc would hand each chunk's buffers back to the kernel, for a tenth of the whole load."""
    with suppress(OSError):
        for option, size in (
            (_M_TRIM_THRESHOLD, 1 << 26),
            (_M_MMAP_THRESHOLD, 1 << 24),
            (_M_TOP_PAD, 1 << 24),
        ):
            ctypes.CDLL("libc.so.6").mallopt(option, size)
