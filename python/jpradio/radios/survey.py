# SPDX-License-Identifier: GPL-3.0-or-later
"""Which radios are there, what each can do, and why one cannot be used."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from .drivers import open_driver, pluto, soapy_library
from .drivers.base import SEE_RADIOS
from .models import MODELS, RadioError, model_of
from .usb import Problem, UsbRadio, usb_radios

# Modules that look only at USB. Others, such as remote and uhd, search the network.
_SOAPY_ON_USB = (*soapy_library.PACKAGED, "airspyhf", "sdrplay")
_B2XX_RANGE_HZ = (70e6, 6e9)


@dataclass
class Finding:
    radio: str  # As --radio takes it
    product: str
    address: str = ""
    serial: str = ""
    # These are empty for one that could not be asked.
    ranges_hz: Sequence[tuple[float, float]] = ()
    fastest_rate: float = 0.0
    transmits: bool = False
    problems: list[Problem] = field(default_factory=list)


def survey(network: bool = False) -> list[Finding]:
    """It opens each radio for a moment, and sends nothing."""
    on_usb, findings = usb_radios(), []
    for kind in (*_SOAPY_ON_USB, "pluto"):
        plugged = [each for each in on_usb if each.kind == kind]
        try:
            found = list(_plutos("usb") if kind == "pluto" else _by_soapy(kind, bool(plugged)))
        except RadioError as error:
            findings += [_unusable(each, [_problem(error), *each.problems()]) for each in plugged]
        else:
            findings += _explained(found, plugged)
    findings += [_usb_usrp(each) for each in on_usb if each.kind == "usrp"]
    if network:
        with suppress(RadioError):
            findings += _plutos("ip")
        findings += _network_usrps()
    return findings


def _name_of(kind: str) -> str:
    return kind if kind in MODELS else f"soapy:driver={kind}"


def _problem(error: RadioError) -> Problem:
    cause, _, command = str(error).removesuffix(f"; {SEE_RADIOS}").partition("; run: ")
    return Problem(cause, command or None)


def _unusable(device: UsbRadio, problems: list[Problem]) -> Finding:
    product = device.product or device.identifier
    return Finding(_name_of(device.kind), product, "", device.serial, problems=problems)


def _explained(found: list[Finding], plugged: list[UsbRadio]) -> list[Finding]:
    """Of a radio that its driver cannot open, Linux knows more than the driver says."""
    working = [each for each in found if each.ranges_hz]
    # Dongles often share one serial number.
    rest = sorted(plugged, key=lambda each: bool(each.problems()))
    for finding in working:
        if match := [each for each in rest if each.serial == finding.serial] or rest:
            rest.remove(match[0])
    failed = [each for each in found if not each.ranges_hz]
    unknown = [Problem("its driver does not see it; plug it in again, or try another cable")]
    told = failed[0].problems if failed else unknown
    return working + ([_unusable(each, each.problems() or told) for each in rest] or failed)


def _asked(finding: Finding) -> Finding:
    model = model_of(finding.radio)
    try:
        with closing(open_driver(model, False, finding.address)) as driver:
            finding.fastest_rate = max(driver.rates(), default=0)
            finding.ranges_hz = [model.range_hz] if model.range_hz else driver.ranges_hz()
            finding.transmits = driver.has_transmitter()
    except RadioError as error:
        finding.problems.append(_problem(error))
    return finding


def _by_soapy(kind: str, is_plugged: bool) -> Iterator[Finding]:
    if not is_plugged and kind not in soapy_library.installed_drivers():
        return
    soapy_library.require(kind)
    for device in soapy_library.find(kind):
        product = device.get("product") or device.get("device") or device.get("label", kind)
        serial = device.get("serial", "")
        finding = Finding(_name_of(kind), product, f"serial={serial}" * bool(serial), serial)
        if advice := soapy_library.blog_v4_advice(product):
            finding.problems.append(Problem(advice))
        yield _asked(finding)


def _plutos(backend: str) -> Iterator[Finding]:
    for uri, description in pluto.find(backend).items():
        serial = re.search(r"serial=(\w+)", description)
        finding = Finding("pluto", "PlutoSDR", uri, serial[1] if serial else "")
        try:
            finding.radio += ":ad9364" * pluto.is_ad9364(uri)
            model = MODELS[finding.radio]
            assert model.range_hz
            finding.ranges_hz, finding.fastest_rate = [model.range_hz], max(model.rates)
            finding.transmits = True
        except RadioError as error:
            finding.problems.append(_problem(error))
        yield finding


def _usb_usrp(device: UsbRadio) -> Finding:
    """It is not opened, since UHD would first load its firmware, for seconds."""
    problems = device.problems()
    folders = [*map(Path, filter(None, [os.environ.get("UHD_IMAGES_DIR")]))]
    folders += [Path(prefix, "share/uhd") for prefix in ("/usr", "/usr/local")]
    if not any(next(folder.glob("**/usrp_b200_fw.hex"), None) for folder in folders):
        command = "sudo apt install uhd-host && sudo uhd_images_downloader -t b2xx"
        problems.append(Problem("UHD has no firmware images for it", command))
    if problems:
        return _unusable(device, problems)
    fastest = max(MODELS["usrp"].rates)
    return Finding("usrp", device.product, "type=b200", "", [_B2XX_RANGE_HZ], fastest, True)


def _network_usrps() -> Iterator[Finding]:
    """By UHD's own program, since gr-uhd's find_devices() is broken in GNU Radio 3.10.5."""
    if not (program := shutil.which("uhd_find_devices")):
        return
    listing = subprocess.run([program], capture_output=True, text=True, errors="replace").stdout
    for device in listing.split("Device Address:")[1:]:
        keys = dict(re.findall(r"^ +(\w+): (.+)$", device, re.MULTILINE))
        if "addr" in keys:
            product = keys.get("product") or keys.get("type", "USRP")
            yield _asked(Finding("usrp", product, f"addr={keys['addr']}", keys.get("serial", "")))
