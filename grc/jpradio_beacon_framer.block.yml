# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_beacon_framer
label: Beacon Framer
category: '[JP Radio]/Framers'
flags: [python]
parameters:
- id: identifier
  label: Identifier
  dtype: string
  default: 0123456789AB
inputs:
- domain: message
  id: payload
  optional: false
outputs:
- domain: message
  id: out
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.beacon_framer(${identifier})
documentation: |
  payload: any PDU asks for a beacon. Its metadata may have emergency.

  out: the beacon's bits, with sync word and CRC, for a Beacon Modulator.
file_format: 1
