# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_rc_deframer
label: Radio Control Deframer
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
    jpradio.rc_deframer()
documentation: |
  soft: from a GFSK Demodulator set to radio control.

  frames: each update of any transmitter once, with caller, servos_us and failsafe. To drive a
  model, use Radio Control Receiver, which fails safe.
file_format: 1
