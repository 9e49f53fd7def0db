# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_gfsk_mod
label: GFSK Modulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: symbol_rate
  label: Symbol rate
  dtype: real
  default: '2400'
- id: continuous
  label: Continuous
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- domain: message
  id: in
  optional: false
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ sample_rate >= 2.8 * symbol_rate > 0 }
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.gfsk_mod(${sample_rate}, ${symbol_rate}, ${continuous})
documentation: |
  The GFSK of the packet link and of radio control, with a BT of 0.35 and a power of 1. The
  deviation is 945 Hz at 2400 symbol/s, and a one is the lower frequency.

  in: PDUs of bits, one in each byte. Metadata and tags are as for the 4FSK Modulator.

  Continuous gives zeros between bursts, as a channel model needs. Leave it off before a Transmit
  Gate.
file_format: 1
