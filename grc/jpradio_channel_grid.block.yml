# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_channel_grid
label: Channel Grid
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
  id: status
  optional: true
outputs:
- domain: message
  id: chosen
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.channel_grid(${sample_rate}, ${center_hz})
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  A cell for each channel in the stream. It lights up with who is on it and the Eb/N0: green,
  amber for a call that cannot be played, and red for an emergency.

  Behind a Radio Panel it takes the rate and the centre from the stream. Behind any other source,
  give them here.

  activity: from the receiver. status: from Voice Player, to mark what is being played.

  chosen: only_hz, the channel that was clicked, or None after a second click. Connect it to Voice
  Player and Signal Panel.
file_format: 1
