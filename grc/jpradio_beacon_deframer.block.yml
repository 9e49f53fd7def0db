# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_beacon_deframer
label: Beacon Deframer
category: '[JP Radio]/Framers'
flags: [python]
inputs:
- domain: message
  id: soft
  optional: false
outputs:
- domain: message
  id: frames
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.beacon_deframer()
documentation: |
  soft: from a Beacon Demodulator. A beacon with a bad CRC is dropped, and a plain pulse passes.

  frames: a PDU for each frame, for a Call Tracker, which joins them into calls.
file_format: 1
