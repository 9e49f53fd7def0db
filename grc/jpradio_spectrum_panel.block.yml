# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_spectrum_panel
label: Spectrum Panel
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
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.spectrum_panel(${sample_rate}, ${center_hz})
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  A spectrum and a waterfall in megahertz, with the channels' names above. The colours follow the
  noise floor.

  Behind a Radio Panel it takes the rate and the centre from the stream. Behind any other source,
  give them here.

  activity: from the receiver. With it, the scale follows a tuner error that is measured.
file_format: 1
