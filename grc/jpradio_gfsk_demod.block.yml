# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_gfsk_demod
label: GFSK Demodulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: framing
  label: Frames
  dtype: string
  default: packet
  options: [packet, rc]
- id: symbol_rate
  label: Symbol rate
  dtype: real
  default: '0'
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
    jpradio.gfsk_demod(${sample_rate}, ${framing}, ${symbol_rate})
documentation: |
  Finds and reads every GFSK frame of the packet link or of radio control, anywhere in its input.
  A symbol rate of 0 is 2400 for packets and 96000 for radio control.

  soft: as from the Soft Demodulator.

  symbols: for the stock sinks, through PDU to Tagged Stream. They are floats, 12 to a symbol, for
  an Eye Sink.
file_format: 1
