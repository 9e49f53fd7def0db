# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_band_monitor
label: Band Monitor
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
outputs:
- domain: message
  id: calls
  optional: true
- domain: message
  id: voice
  optional: true
- domain: message
  id: activity
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.band_monitor(${sample_rate}, ${center_hz})
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  The receiver of `jpradio monitor`: a Band Receiver that dates its calls by the clock, with
  controls for a log, for saving calls, for your names for stations, and for the language of all
  panels.

  Behind a Radio Panel it takes the rate and the centre from the stream. Behind any other source,
  give them here.

  calls, voice, activity: as from Band Receiver.
file_format: 1
