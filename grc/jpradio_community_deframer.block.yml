# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_community_deframer
label: Community Radio Deframer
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
    jpradio.community_deframer()
documentation: |
  soft: 4FSK from a Soft Demodulator. Frames that cannot be community radio's are dropped.

  frames: a PDU for each frame, for a Call Tracker, which joins them into calls.
file_format: 1
