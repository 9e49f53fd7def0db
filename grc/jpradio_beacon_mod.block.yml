# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_beacon_mod
label: Beacon Modulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: modulation
  label: Modulation
  dtype: string
  default: fsk
  options: [fsk, ook, ppm, fm]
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
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.beacon_mod(${sample_rate}, ${modulation}, ${continuous})
  callbacks:
  - set_modulation(${modulation})
documentation: |
  in: PDUs of bits, one in each byte. Each becomes a leader and a burst at 200 bit/s, with a power
  of 1 while it is on.

  Continuous gives zeros between bursts, as a channel model needs. Leave it off before a Transmit
  Gate.
file_format: 1
