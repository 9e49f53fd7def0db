# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_beacon_demod
label: Beacon Demodulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: width_hz
  label: Width (Hz)
  dtype: real
  default: 100e3
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: message
  id: soft
  optional: true
- domain: message
  id: symbols
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.beacon_demod(${sample_rate}, ${width_hz})
documentation: |
  Finds beacons of all four modulations, and plain pulses, within the width about the centre.

  soft: a PDU for each. A beacon's has its soft bits, positive for a one; a pulse's is empty.

  symbols: for the stock sinks, through PDU to Tagged Stream. They are the soft bits, scaled to
  about 1, for a Time Sink.
file_format: 1
