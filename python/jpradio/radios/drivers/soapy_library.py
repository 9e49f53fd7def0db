# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR itself: its modules, their devices, and its log."""

import atexit
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ..models import LOG, RadioError
from .base import one_line

# The drivers that Debian has, for radios on USB.
PACKAGED = ("airspy", "bladerf", "hackrf", "lime", "mirisdr", "osmosdr", "rtlsdr")
_asking = threading.local()


@cache
def library() -> Any:
    try:
        soapy = import_module("SoapySDR")
    except ImportError:
        raise RadioError(
            "SoapySDR's Python module is not installed; run: sudo apt install python3-soapysdr"
        ) from None

    def log(level: int, message: str) -> None:
        errors = getattr(_asking, "errors", None)
        if errors is not None and level <= soapy.SOAPY_SDR_ERROR:
            errors.append(one_line(message))
        elif level <= soapy.SOAPY_SDR_WARNING:
            LOG.warning(one_line(message))

    soapy.registerLogHandler(log)
    atexit.register(soapy.registerLogHandler, None)
    return soapy


@contextmanager
def logged_errors() -> Iterator[list[str]]:
    """What this thread's calls log. Many modules report a failure in no other way."""
    outer, _asking.errors = getattr(_asking, "errors", None), []
    try:
        yield _asking.errors
    finally:
        _asking.errors = outer


def installed_drivers() -> set[str]:
    """Loading a module opens no device."""
    soapy = library()
    with logged_errors():
        soapy.loadModules()
    return {name for path in soapy.listModules() for name in dict(soapy.getLoaderResult(path))}


def require(driver: str) -> None:
    if driver not in installed_drivers():
        package = f"soapysdr0.8-module-{driver.replace('lime', 'lms7')}"
        cure = (
            f"run: sudo apt install {package}" if driver in PACKAGED else "its maker may have one"
        )
        raise RadioError(f"the Soapy module for {driver} is not installed; {cure}")


def find(driver: str) -> list[dict[str, str]]:
    with logged_errors():
        return list(map(dict, library().Device.enumerate({"driver": driver})))


def blog_v4_advice(product: str) -> str | None:
    """An older librtlsdr opens that dongle, but takes its tuner's crystal for another."""
    if "Blog V4" not in product:
        return None
    # Versions do not tell, as distributions and the maker have their own. One that drives the
    # dongle knows it by this name.
    try:
        mapped = {
            line.split(None, 5)[-1] for line in Path("/proc/self/maps").read_text().split("\n")[:-1]
        }
        loaded = [Path(path) for path in mapped if Path(path).name.startswith("librtlsdr.so")]
        if not loaded or any(b"Blog V4" in path.read_bytes() for path in loaded):
            return None
    except (OSError, ValueError):
        return None
    return (
        "this librtlsdr does not know the RTL-SDR Blog V4, and tunes it wrongly; install "
        "librtlsdr 2.0 or later, as https://www.rtl-sdr.com/V4/ describes"
    )
