# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_ofdm_mod
label: OFDM Modulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: 400e3
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [qpsk, bpsk, qpsk34, 16qam, 16qam34, 64qam]
- id: spacing_hz
  label: Spacing (Hz)
  dtype: real
  default: '0'
  hide: part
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
    jpradio.ofdm_mod(${sample_rate}, ${modulation}, ${spacing_hz}, ${continuous})
  callbacks:
  - set_modulation(${modulation})
documentation: |
  The modulator of the OFDM relief link, with its FEC. The sample rate must be at least four
  thirds of the spacing; a spacing of 0 is the usual one.

  in: PDUs of up to 16383 bytes, each a burst. The metadata may give modulation, network, station
  and uplink.

  Continuous gives zeros between bursts, as a channel model needs. Leave it off before a Transmit
  Gate.
file_format: 1
