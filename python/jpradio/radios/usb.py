# SPDX-License-Identifier: GPL-3.0-or-later
"""The radios that Linux sees on USB, and what keeps a program from opening them."""

import grp
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

SYSFS, NODES = Path("/sys/bus/usb/devices"), Path("/dev/bus/usb")
# By vendor and product: the --radio, or else the Soapy driver.
_KINDS = {
    **dict.fromkeys(("1d50:6089", "1d50:604b", "1d50:cc15"), "hackrf"),
    **dict.fromkeys(("0bda:2832", "0bda:2838"), "rtlsdr"),
    "0456:b673": "pluto",
    **dict.fromkeys(("2500:0020", "2500:0021", "2500:0022", "3923:7813", "3923:7814"), "usrp"),
    "1d50:60a1": "airspy",
    **dict.fromkeys(("2cf0:5246", "2cf0:5250"), "bladerf"),
    "1d50:6108": "lime",
    **dict.fromkeys(("1df7:2500", "1df7:3000", "1df7:3010", "1df7:3020", "1df7:3030"), "sdrplay"),
}
# Each takes the device for a television stick, or for Linux's own SDR interface.
_KERNEL_MODULES = {"dvb_usb_rtl28xxu": "rtl2832_sdr ", "hackrf": "", "airspy": "", "msi2500": ""}


class Problem(NamedTuple):
    cause: str
    command: str | None = None  # That mends it


@dataclass(frozen=True)
class UsbRadio:
    kind: str
    identifier: str
    product: str
    serial: str
    node: Path
    holders: frozenset[str]  # The kernel's drivers that have its interfaces

    def problems(self) -> list[Problem]:
        found = []
        for module in sorted(self.holders & set(_KERNEL_MODULES)):
            command = (
                f"echo 'blacklist {module}' | sudo tee /etc/modprobe.d/no-{module}.conf"
                f" && sudo modprobe -r {_KERNEL_MODULES[module]}{module}"
            )
            found.append(Problem(f"the kernel module {module} has taken it", command))
        if "usbfs" in self.holders:
            cause = "another program is using it; close the one that this names"
            found.append(Problem(cause, f"sudo fuser -v {self.node}"))
        if not self.node.exists():
            found.append(Problem(f"{self.node} is missing; in a container, pass that device in"))
        elif not os.access(self.node, os.R_OK | os.W_OK):
            found.append(self._permission())
        return found

    def _permission(self) -> Problem:
        status = self.node.stat()
        with suppress(KeyError):
            if status.st_mode & 0o020 and grp.getgrgid(status.st_gid).gr_name == "plugdev":
                cause = "you are not in the group plugdev; join it, then log in again"
                return Problem(cause, 'sudo usermod -aG plugdev "$USER"')
        vendor, product = self.identifier.split(":")
        rule = (
            f'SUBSYSTEM=="usb", ATTR{{idVendor}}=="{vendor}", ATTR{{idProduct}}=="{product}", '
            'MODE="0660", GROUP="plugdev", TAG+="uaccess"'
        )
        command = (
            f"echo '{rule}' | sudo tee /etc/udev/rules.d/60-{self.kind}-{product}.rules"
            " && sudo udevadm control --reload && sudo udevadm trigger"
        )
        return Problem("no udev rule lets you open it", command)


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def usb_radios() -> list[UsbRadio]:
    radios = []
    for folder in sorted(SYSFS.glob("*")):
        identifier = f"{_read(folder / 'idVendor')}:{_read(folder / 'idProduct')}"
        if kind := _KINDS.get(identifier):
            node = NODES.joinpath(*(_read(folder / name).zfill(3) for name in ("busnum", "devnum")))
            holders = frozenset(link.resolve().name for link in folder.glob("*:*/driver"))
            names = (_read(folder / "product"), _read(folder / "serial"))
            radios.append(UsbRadio(kind, identifier, *names, node, holders))
    return radios
