# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_audio_generator
label: Test Audio
category: '[JP Radio]/Test Bench'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: signal
  label: Signal
  dtype: enum
  default: '''tone'''
  options: ['''tone''', '''speech''']
  option_labels: [1000 Hz tone, Speech-shaped noise]
outputs:
- domain: stream
  dtype: float
asserts:
- ${ sample_rate >= 8e3 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.audio_generator(${sample_rate}, ${signal})
documentation: |
  Endless audio for measurements, peaking near 1. It does not throttle.

  The noise fills 300-3400 Hz and falls by 6 dB an octave above 600 Hz; that shape is our own.
file_format: 1
