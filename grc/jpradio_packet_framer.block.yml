# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_packet_framer
label: Packet Framer
category: '[JP Radio]/Framers'
flags: [python]
parameters:
- id: system
  label: System
  dtype: string
  default: tracker
  options: [tracker, animal, telemetry, phone]
- id: identifier
  label: Identifier
  dtype: string
  default: A1
- id: channel
  label: Channel
  dtype: string
  default: '5'
- id: modulation
  label: Modulation
  dtype: string
  default: gfsk
  options: [gfsk, 4fsk]
- id: spacing_hz
  label: Spacing (Hz)
  dtype: real
  default: '0'
  hide: part
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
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
    jpradio.packet_framer(${system}, ${identifier}, ${channel}, modulation=${modulation},
    spacing_hz=${spacing_hz},
    key_file=${key_file})
documentation: |
  The first stage of Packet Transmitter. The channel decides the width, and so the symbol rate
  that the modulator needs: see docs/formats/packet-link.md.

  payload: a PDU for each packet, with a position or text in its metadata, or with bytes. Floats
  are voice at 8 kS/s.

  out: bits for a GFSK Modulator, or dibits for a 4FSK Modulator.

  With a key file, all that it sends is signed. docs/transmit/keys.md explains keys.
file_format: 1
