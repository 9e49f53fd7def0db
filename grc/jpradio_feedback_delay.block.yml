# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_feedback_delay
label: Feedback Delay
category: '[JP Radio]/Test Bench'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: delay_s
  label: Delay (s)
  dtype: real
  default: '0.01'
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ 0.002 <= delay_s <= 10 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.feedback_delay(${sample_rate}, ${delay_s})
documentation: |
  Delays a stream by 2 ms to 10 s. GNU Radio refuses loops of streams, but not through this
  block, so simulated stations can sense each other.

  Use it only within a loop, and add its delay to each gate's blanking time.
file_format: 1
