# SPDX-License-Identifier: GPL-3.0-or-later
"""The few calls of libiio and libad9361 that a Pluto needs. A failure is an OSError.

libiio's own Python module cannot scan USB without the network, nor load the AD9361's filters.
"""

import ctypes
import os
import weakref
from ctypes import byref, c_bool, c_char_p, c_int, c_size_t, c_ssize_t, c_uint, c_ulong, c_void_p
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..models import RadioError

_P = c_void_p
# Each function's result, then its arguments.
_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "iio_create_scan_context": (_P, c_char_p, c_uint),
    "iio_scan_context_get_info_list": (c_ssize_t, _P, _P),
    "iio_context_info_get_description": (c_char_p, _P),
    "iio_context_info_get_uri": (c_char_p, _P),
    "iio_context_info_list_free": (None, _P),
    "iio_scan_context_destroy": (None, _P),
    "iio_create_context_from_uri": (_P, c_char_p),
    "iio_context_set_timeout": (c_int, _P, c_uint),
    "iio_context_destroy": (None, _P),
    "iio_context_find_device": (_P, _P, c_char_p),
    "iio_device_find_channel": (_P, _P, c_char_p, c_bool),
    "iio_device_identify_filename": (c_int, _P, c_char_p, _P, _P),
    "iio_device_reg_read": (c_int, _P, c_uint, _P),
    "iio_device_reg_write": (c_int, _P, c_uint, c_uint),
    "iio_device_create_buffer": (_P, _P, c_size_t, c_bool),
    "iio_channel_attr_write": (c_ssize_t, _P, c_char_p, c_char_p),
    "iio_channel_attr_read": (c_ssize_t, _P, c_char_p, c_char_p, c_size_t),
    "iio_channel_enable": (None, _P),
    "iio_buffer_first": (_P, _P, _P),
    "iio_buffer_refill": (c_ssize_t, _P),
    "iio_buffer_push": (c_ssize_t, _P),
    "iio_buffer_cancel": (None, _P),
    "iio_buffer_destroy": (None, _P),
    "ad9361_set_bb_rate": (c_int, _P, c_ulong),
}
_PHY = "ad9361-phy"


@cache
def _function(name: str) -> Any:
    library = f"lib{name.partition('_')[0]}"
    try:
        function = getattr(ctypes.CDLL(f"{library}.so.0", use_errno=True), name)
    except (OSError, AttributeError):
        raise RadioError(
            f"{library} is not installed; run: sudo apt install libiio0 libad9361-0"
        ) from None
    function.restype, *arguments = _FUNCTIONS[name]
    function.argtypes = arguments
    return function


def _call(name: str, *arguments: Any) -> Any:
    function = _function(name)
    ctypes.set_errno(0)
    result = function(*arguments)
    if function.restype is _P and not result:
        number = ctypes.get_errno()
        raise OSError(number, os.strerror(number) if number else "it is not a Pluto")
    if function.restype in (c_int, c_ssize_t) and result < 0:
        raise OSError(-result, os.strerror(-result))
    return result


def scan(backend: str) -> dict[str, str]:
    """The description of each device, by its URI. The backend is usb or ip."""
    context, found = _call("iio_create_scan_context", backend.encode(), 0), ctypes.POINTER(_P)()
    try:
        count = _call("iio_scan_context_get_info_list", context, byref(found))
        names = ("iio_context_info_get_uri", "iio_context_info_get_description")
        rows = [
            [_call(name, each).decode(errors="replace") for name in names] for each in found[:count]
        ]
        if found:
            _call("iio_context_info_list_free", found)
        return {row[0]: row[1] for row in rows}
    finally:
        _call("iio_scan_context_destroy", context)


class Context:
    """An open device. It is closed when the last reference to it goes."""

    def __init__(self, uri: str) -> None:
        self._handle = _call("iio_create_context_from_uri", uri.encode())
        # Not at exit, when a block's thread may still be using it.
        weakref.finalize(self, _call, "iio_context_destroy", self._handle).atexit = False
        self._phy = self.device(_PHY)

    def device(self, name: str) -> int:
        return _call("iio_context_find_device", self._handle, name.encode())

    def set_timeout(self, seconds: float) -> None:
        _call("iio_context_set_timeout", self._handle, round(1000 * seconds))

    def _attribute(self, file_name: str) -> tuple[c_void_p, c_char_p]:
        """A setting of the transceiver, by its name in sysfs."""
        channel, name = _P(), c_char_p()
        _call(
            "iio_device_identify_filename",
            self._phy,
            file_name.encode(),
            byref(channel),
            byref(name),
        )
        return channel, name

    def get(self, file_name: str) -> str:
        text = ctypes.create_string_buffer(256)
        _call("iio_channel_attr_read", *self._attribute(file_name), text, len(text))
        return text.value.decode(errors="replace")

    def set(self, file_name: str, value: object) -> None:
        _call("iio_channel_attr_write", *self._attribute(file_name), str(value).encode())

    def set_rate(self, rate: int) -> None:
        """Of both directions, with the filter that it needs."""
        _call("ad9361_set_bb_rate", self._phy, rate)


class Buffer:
    """The stream of one converter. A device has only one at a time."""

    _STATUS_REGISTER = 0x80000088

    def __init__(self, context: Context, device: str, is_output: bool, size: int) -> None:
        self._context, self._device, self._size = context, context.device(device), size
        names = (b"voltage0", b"voltage1")
        self._channels = [
            _call("iio_device_find_channel", self._device, name, is_output) for name in names
        ]
        for channel in self._channels:
            _call("iio_channel_enable", channel)
        self._handle = _call("iio_device_create_buffer", self._device, size, False)

    @property
    def values(self) -> NDArray[np.int16]:
        """I and Q in turn, until the next refill() or push()."""
        first = _call("iio_buffer_first", self._handle, self._channels[0])
        return np.ctypeslib.as_array((ctypes.c_int16 * (2 * self._size)).from_address(first))

    def refill(self) -> NDArray[np.int16]:
        count = _call("iio_buffer_refill", self._handle) // 2
        return self.values[:count]

    def push(self) -> None:
        _call("iio_buffer_push", self._handle)

    def take_flag(self, bit: int) -> bool:
        """Whether that bit of the converter's status was set. It is then cleared."""
        status = c_uint()
        _call("iio_device_reg_read", self._device, self._STATUS_REGISTER, byref(status))
        if status.value & bit:
            _call("iio_device_reg_write", self._device, self._STATUS_REGISTER, bit)
        return bool(status.value & bit)

    def close(self, is_lost: bool) -> None:
        if is_lost:  # Or it would wait for an answer.
            _call("iio_buffer_cancel", self._handle)
        _call("iio_buffer_destroy", self._handle)
