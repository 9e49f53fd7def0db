# SPDX-License-Identifier: GPL-3.0-or-later
"""The yardstick for speed: a 30-channel 4FSK front end made of stock GNU Radio blocks.

baseline.py FILE.cf32          the baseline, on 1.2 MS/s
baseline.py FILE.cf32 floor    only reads the file and takes one pass of FFTs
baseline.py FILE.cs8 floor     the same for 8-bit samples
"""

import math
import sys

from gnuradio import blocks, gr

RATE = 1.2e6
SPACING_HZ = 6250
BRANCHES = 48
CHANNELS = 30


def connect_baseline(graph: gr.top_block, source: gr.basic_block) -> None:
    from gnuradio import analog, digital, filter

    band_rate, channel_rate = BRANCHES * SPACING_HZ, 2 * SPACING_HZ
    # Each filter is as short as its job allows, so as not to flatter the ratio.
    decimator = filter.fft_filter_ccf(
        round(RATE / band_rate), filter.firdes.low_pass(1, RATE, 150e3, 100e3)
    )
    taps = filter.firdes.low_pass_2(1, band_rate, SPACING_HZ / 2, 1500, 60)
    channelizer = filter.pfb.channelizer_ccf(BRANCHES, taps, 2.0)
    graph.connect(source, decimator, channelizer)
    matched = filter.firdes.root_raised_cosine(1, channel_rate, 2400, 0.2, 43)
    for branch in range(BRANCHES):
        if CHANNELS // 2 <= branch < BRANCHES - CHANNELS // 2:
            graph.connect((channelizer, branch), blocks.null_sink(gr.sizeof_gr_complex))
            continue
        graph.connect(
            (channelizer, branch),
            analog.quadrature_demod_cf(channel_rate / (2 * math.pi * 945)),
            filter.fir_filter_fff(1, matched),
            digital.symbol_sync_ff(digital.TED_GARDNER, channel_rate / 2400, 0.02, 1.0, 1.0, 0.05),
            blocks.null_sink(gr.sizeof_float),
        )


def connect_floor(graph: gr.top_block, source: gr.basic_block) -> None:
    from gnuradio import fft

    graph.connect(source, fft.fft_vcc(16384, True, []), blocks.null_sink(16384 * 8))


def main() -> None:
    is_floor = sys.argv[2:] == ["floor"]
    graph = gr.top_block()
    if sys.argv[1].endswith(".cs8"):
        octets, source = blocks.file_source(2 * 16384, sys.argv[1]), blocks.char_to_float(2 * 16384)
        graph.connect(octets, source)
    else:
        source = blocks.file_source(gr.sizeof_gr_complex * (16384 if is_floor else 1), sys.argv[1])
    (connect_floor if is_floor else connect_baseline)(graph, source)
    graph.run()


if __name__ == "__main__":
    main()
