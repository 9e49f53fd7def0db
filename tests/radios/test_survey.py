# SPDX-License-Identifier: GPL-3.0-or-later
"""`jpradio radios`, on the stand-ins and a copy of what Linux shows of USB."""

import grp
import os
import shlex
import shutil
import subprocess

import pytest
from bench import wait_for
from commands import Result
from conftest import ROOT

RTL = "0bda:2838"


class Usb:
    def __init__(self, bench, folder):
        self._bench, self.folder, self._count = bench, folder, 0

    def add(self, identifier, product="A radio", serial="00000001", holder=None):
        self._count += 1
        device = self.folder / f"sys/1-{self._count}"
        (interface := device / f"1-{self._count}:1.0").mkdir(parents=True)
        values = dict(zip(("idVendor", "idProduct"), identifier.split(":"), strict=True))
        values |= {"product": product, "serial": serial, "busnum": 1, "devnum": self._count}
        for name, value in values.items():
            (device / name).write_text(f"{value}\n")
        if holder:
            (self.folder / holder).mkdir()
            (interface / "driver").symlink_to(self.folder / holder)
        (node := self.folder / f"dev/001/{self._count:03}").parent.mkdir(
            parents=True, exist_ok=True
        )
        node.touch()
        return node

    def radios(self, *options, is_permitted=True):
        done = self._bench.python(f"""
import os, pathlib
from gnuradio.jpradio.cli import main
from gnuradio.jpradio.radios import usb
usb.SYSFS, usb.NODES = (pathlib.Path("{self.folder}", each) for each in ("sys", "dev"))
os.access = lambda *_: {is_permitted}
exit(main(["radios", *{options}]))
""")
        assert done.returncode == 0, done.stderr
        return Result(0, done.stdout, done.stderr)

    def commands(self, **options):
        (record,) = self.radios("--json", **options).records
        return [problem["command"] for problem in record["problems"]]


@pytest.fixture
def usb(bench, tmp_path):
    return Usb(bench, tmp_path)


def test_nothing_is_plugged_in(usb):
    usb.add("046d:c52b")
    usb.radios().assert_one_line(0, "no radio", "--network")


@pytest.mark.parametrize("is_ad9364", [0, 1])
def test_what_each_can_do(bench, usb, is_ad9364):
    radios = [bench.plug(kind, ad9364=is_ad9364) for kind in ("hackrf", "rtlsdr", "pluto")]
    usb.add(RTL)
    result = usb.radios("--json")
    assert result.column("radio") == ["hackrf", "rtlsdr", "pluto" + ":ad9364" * is_ad9364]
    assert (result.column("transmits"), result.column("problems")) == (
        [True, False, True],
        [[]] * 3,
    )
    bands = [{b["band"] or b["system"]: b for b in each} for each in result.column("bands")]
    assert [each["dcr154"]["tunes"] for each in bands] == [True, True, bool(is_ad9364)]
    assert [each["rc"]["tunes"] for each in bands] == [True, False, True]
    assert [each["dcr467"]["channels_at_once"] for each in bands] == [95, 65, 65]
    assert not any(value for each in radios for value in each.values("tx_active", "network_search"))
    for line in usb.radios().out.splitlines():
        if options := shlex.split(line.partition(": --")[2]):
            assert (
                bench.run("monitor", "--" + options[0], *options[1:], "--duration", 0.1).status == 0
            )


def test_the_network_is_searched_when_asked(bench, usb, tmp_path):
    (program := tmp_path / "uhd_find_devices").write_text(f"#!/bin/sh\n: >{tmp_path}/searched\n")
    program.chmod(0o755)
    bench.environment["PATH"] = str(tmp_path)
    radio = bench.plug("pluto")
    for options, searches in (((), False), (("--network",), True)):
        usb.radios(*options)
        assert (any(radio.values("network_search")), (tmp_path / "searched").exists()) == (
            searches,
        ) * 2


def test_a_missing_driver(bench, usb):
    bench.environment["SOAPY_SDR_PLUGIN_PATH"] = str(usb.folder)
    usb.add(RTL)
    assert usb.commands() == ["sudo apt install soapysdr0.8-module-rtlsdr"]


def test_a_kernel_module(usb):
    usb.add(RTL, holder="dvb_usb_rtl28xxu")
    (command,) = usb.commands()
    assert "'blacklist dvb_usb_rtl28xxu'" in command


def test_another_program(bench, usb):
    radio, node = bench.plug("rtlsdr"), usb.add(RTL, holder="usbfs")
    bench.spawn("monitor", "--radio", "rtlsdr")
    wait_for(lambda: radio.has_played(0))
    assert usb.commands() == [f"sudo fuser -v {node}"]


def test_a_missing_rule_and_a_missing_group(usb):
    node = usb.add("1d50:6089")
    (command,) = usb.commands(is_permitted=False)
    rule = subprocess.check_output(command.partition(" | ")[0], shell=True, text=True)
    assert rule.startswith(
        'SUBSYSTEM=="usb", ATTR{idVendor}=="1d50", ATTR{idProduct}=="6089", MODE'
    )
    try:
        os.chown(node, -1, grp.getgrnam("plugdev").gr_gid)
    except (KeyError, PermissionError):
        pytest.skip("a file cannot be given to the group plugdev here")
    node.chmod(0o660)
    assert usb.commands(is_permitted=False) == ['sudo usermod -aG plugdev "$USER"']


def test_a_usrp_with_its_images_is_listed_unopened(bench, usb):
    usb.add("2500:0020")
    bench.environment["UHD_IMAGES_DIR"] = str(usb.folder)
    (usb.folder / "usrp_b200_fw.hex").touch()
    assert usb.commands() == []


def test_a_blog_v4_and_a_name_that_is_not_text(bench, usb):
    bench.plug("rtlsdr", product="Blog V4\x1b[2J")
    out = usb.radios().out
    assert ("librtlsdr 2.0" in out, "\x1b" in out) == (True, False)


@pytest.mark.skipif(not shutil.which("dpkg-query"), reason="./run installs only on Debian")
@pytest.mark.parametrize(
    ("options", "packages"),
    [
        ("--radio rtlsdr", "soapysdr0.8-module-rtlsdr"),
        (
            "--radio=HackRF --sense-radio soapy:serial=1,driver=lime",
            "module-hackrf soapysdr0.8-module-lms7",
        ),
        ("--radio usrp", "uhd-host"),
        ("--radio pluto --log rtlsdr", None),
        ("--radio soapy:driver=remote", None),
    ],
)
def test_run_installs_the_driver_that_a_radio_needs(tmp_path, options, packages):
    """No package seems to be there, and none is really installed."""
    for name, script in (("dpkg-query", "false"), ("apt-get", "true"), ("sudo", "true")):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    command = [ROOT / "run", "monitor", "--help", *options.split()]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert packages in done.stderr if packages else not done.stderr
