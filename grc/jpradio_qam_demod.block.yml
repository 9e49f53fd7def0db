# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_qam_demod
label: QAM Demodulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: 400e3
- id: spacing_hz
  label: Spacing (Hz)
  dtype: real
  default: '0'
  hide: part
- id: offset_hz
  label: Offset (Hz)
  dtype: real
  default: '0'
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: message
  id: bursts
  optional: true
- domain: message
  id: symbols
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.qam_demod(${sample_rate}, ${spacing_hz}, ${offset_hz})
documentation: |
  Reads every burst of the QAM relief link whose carrier is within 7 kHz of the offset, whatever
  its modulation.

  bursts: the bytes after the FEC, right or not, with the SNR and the header in the metadata.

  symbols: each burst's equalised points, for a Constellation Sink.
file_format: 1
