# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_packet_deframer
label: Packet Deframer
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
    jpradio.packet_deframer()
documentation: |
  soft: from a GFSK Demodulator, or from a Soft Demodulator set to the packet link's 4FSK. Each
  frame names its own system.

  frames: a PDU for each frame, for a Call Tracker, which joins them into calls.
file_format: 1
