# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_dcr_deframer
label: DCR Deframer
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
  make: jpradio.dcr_deframer()
documentation: |
  Decodes the PDUs of the Soft Demodulator, in all three modulations.

  frames: a PDU for each frame. The metadata has kind (start, traffic, end, unknown or other),
  good, data (hex), and csm, user_code, maker and privacy where the frame gives them. The
  payload is its voice: the codec's bytes, or for RZ SSB 16-bit samples at 8 kS/s. PDUs with
  settled_s pass through.
file_format: 1
