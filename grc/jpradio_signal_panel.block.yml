# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_signal_panel
label: Signal Panel
category: '[JP Radio]/Panels'
flags: [python, need_qt_gui]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
  hide: part
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: '0'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  default: ''
  hide: part
inputs:
- domain: stream
  dtype: complex
- domain: message
  id: activity
  optional: true
- domain: message
  id: chosen
  optional: true
- domain: message
  id: status
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.signal_panel(${sample_rate}, ${center_hz})
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  One call's eye, constellation or waveform, with its frequency error, level and bad frames. Give
  it the receiver's own input.

  Behind a Radio Panel it takes the rate and the centre from the stream. Behind any other source,
  give them here.

  activity: from the receiver. chosen: from Channel Grid or Call Table. status: from Voice Player,
  so that it shows what is being played.
file_format: 1
