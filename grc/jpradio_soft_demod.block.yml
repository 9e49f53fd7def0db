# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_soft_demod
label: Soft Demodulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: modulations
  label: Modulation
  dtype: enum
  default: '[]'
  options: ['[]', '[''4fsk'']', '[''pi4qpsk'']', '[''rzssb'']', '[''link-4fsk'']']
  option_labels: [All, 4FSK, Pi/4-shift QPSK, RZ SSB, Packet link 4FSK]
- id: audio
  label: Discriminator audio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: symbol_rate
  label: Symbol rate
  dtype: real
  default: '2400'
  hide: ${ 'none' if 'link' in modulations else 'all' }
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: message
  id: soft
  optional: true
- domain: message
  id: symbols
  optional: true
asserts:
- ${ 8e3 <= sample_rate <= 64e6 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.soft_demod(${sample_rate}, ${modulations}, ${audio}, symbol_rate=${symbol_rate})
documentation: |
  Finds and reads every signal of the chosen modulations, at any frequency and level in an input
  of 8 kS/s to 64 MS/s, mirrored or not.

  soft: a PDU for each frame, of log-likelihood ratios as on the air (positive is a one), with
  modulation, time_s, offset_hz, inverted, snr_db and power_db. With is_audio, it is instead a
  piece of an RZ SSB call at 8 kS/s. An empty PDU with settled_s says that no later frame starts
  before that time.

  With "Discriminator audio", the input's real part is the output of an FM discriminator, and
  only 4FSK is read.

  symbols: for the stock sinks, through PDU to Tagged Stream. FSK gives floats, 12 to a symbol,
  for an Eye Sink; QPSK gives its phase steps, for a Constellation Sink.
file_format: 1
