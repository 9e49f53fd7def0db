# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_fsk4_demod
label: 4FSK Soft Demodulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: audio
  label: Discriminator audio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: message
  id: soft
  optional: true
asserts:
- ${ 8e3 <= sample_rate <= 64e6 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.fsk4_demod(${sample_rate}, ${audio})
documentation: |
  Finds and reads every signal with the sync word of DCR, at any frequency and level in an input
  of 8 kS/s to 64 MS/s, mirrored or not.

  soft: a PDU for each frame, of 384 log-likelihood ratios as on the air (positive is a one),
  with time_s, offset_hz, deviation_hz, inverted, snr_db and power_db. An empty PDU with
  settled_s says that no later frame starts before that time.

  With "Discriminator audio", the input's real part is the output of an FM discriminator.
file_format: 1
