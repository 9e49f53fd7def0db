# SPDX-License-Identifier: GPL-3.0-or-later
"""The stand-ins reach nothing, and GNU Radio's own blocks take them for radios."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from bench import LIBRARIES, PLAY_RATE
from flowgraphs import tone

OUTSIDE = re.compile(r"usb|socket|connect|ioctl|getaddr|dlopen|system$|exec|popen|syscall|fork")


@pytest.mark.parametrize("name", LIBRARIES)
def test_none_can_reach_hardware_or_a_network(bench, name):
    def imports(path):
        listing = subprocess.check_output(
            ["nm", "-Du", "--without-symbol-versions", path], text=True
        )
        return list(filter(OUTSIDE.search, listing.split()))

    assert imports(Path(bench.environment["LD_LIBRARY_PATH"], f"lib{name}.so.0")) == []
    assert imports(next(Path("/usr/lib").glob(f"*/lib{name}.so.0")))


def test_the_installed_drivers_load_them_and_no_other_module(bench):
    done = bench.python("""
from gnuradio.jpradio.radios.drivers import pluto, soapy_library
print(sorted(soapy_library.installed_drivers()), pluto.find())
print(open("/proc/self/maps").read())
""")
    assert done.stdout.startswith("['hackrf', 'rtlsdr'] {}"), done.stderr
    for name in LIBRARIES:
        folders = set(re.findall(rf"(\S+)/lib{name}\.so", done.stdout))
        assert folders == {bench.environment["LD_LIBRARY_PATH"]}
    assert re.search(r" /usr/\S+/libHackRFSupport.so", done.stdout)


SOAPY = """
source = soapy.source("driver={}", "fc32", 1, "", "", [""], [""])
source.set_sample_rate(0, 2e6 if "{}" == "hackrf" else 2.4e6), source.set_frequency(0, 400e6)
"""
IIO = """
source = iio.fmcomms2_source_fc32(iio.get_pluto_uri(), [True, True], 32768)
source.set_frequency(400e6), source.set_samplerate(2400000)
source.set_filter_params("Auto", "", 0, 0)
source.set_gain_mode(0, "manual"), source.set_gain(0, 20)
"""


@pytest.mark.parametrize(("kind", "rate"), [("hackrf", 2e6), ("rtlsdr", 2.4e6), ("pluto", 2.4e6)])
def test_the_stock_blocks_hear_a_tone_where_it_is(bench, tmp_path, kind, rate):
    bench.plug(kind, tone(20e3, PLAY_RATE, 9, -6), 400.1e6)
    done = bench.python(f"""
import os
from gnuradio import blocks, gr, iio, soapy
{IIO if kind == "pluto" else SOAPY.format(kind, kind)}
graph, sink = gr.top_block(), blocks.file_sink(8, "{tmp_path}/x")
graph.connect(source, blocks.head(8, 24000), sink)
graph.run(), sink.close(), os._exit(0)
""")
    assert done.returncode == 0, done.stderr
    spectrum = abs(np.fft.fft(np.fromfile(tmp_path / "x", np.complex64))) / 24000
    assert (spectrum.argmax() * rate / 24000, spectrum.max()) == pytest.approx(
        (120e3, 0.5), rel=0.05
    )


def test_a_second_sink_of_gr_iio_finds_the_pluto_busy(bench):
    bench.plug("pluto")
    done = bench.python("""
import os
from gnuradio import iio
make = lambda: iio.fmcomms2_sink_fc32("usb:1.2.5", [True, True], 32768, False)
first = make()
try:
    make()
except RuntimeError as error:
    print(error, flush=True)
os._exit(0)
""")
    assert "Unable to create buffer: -16" in done.stdout, done.stdout + done.stderr
