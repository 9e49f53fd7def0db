# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_dcr_power_control
label: DCR Power Control
category: '[JP Radio]/DCR'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
inputs:
- domain: stream
  dtype: complex
- domain: message
  id: level
  optional: true
- domain: message
  id: command
  optional: true
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ sample_rate >= 8e3 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.dcr_power_control(${sample_rate})
documentation: |
  Turns the signal down by 10, 20 or 30 dB while the partner is heard at -78, -68 or -58 dBm or
  more. The gain slides at 2 dB a millisecond.

  level: a PDU whose metadata has the partner's level_dbm.

  command: a PDU with the base station's cut_db (0, 10, 20 or 30), which overrules the level
  until one with nil.
file_format: 1
