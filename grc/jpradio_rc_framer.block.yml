# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_rc_framer
label: Radio Control Framer
category: '[JP Radio]/Framers'
flags: [python]
parameters:
- id: identifier
  label: Identifier
  dtype: string
  default: 0123456789AB
- id: frequency_hz
  label: Centre (Hz)
  dtype: real
  default: 2440e6
- id: hopping
  label: Hopping
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
inputs:
- domain: message
  id: servos
  optional: false
outputs:
- domain: message
  id: out
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.rc_framer(${identifier}, ${frequency_hz}, ${hopping},
    key_file=${key_file})
documentation: |
  servos: a PDU of pulse widths in microseconds, as floats, every 20 ms.

  out: two frames of bits for each, with the time_s of the slot and the frequency_hz of the hop.
  Follow it with a GFSK Modulator at 96000 symbol/s, a Transmit Gate and a Channel Placer.

  With a key file, all that it sends is signed. docs/transmit/keys.md explains keys.
file_format: 1
