# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_position_panel
label: Position Panel
category: '[JP Radio]/Panels'
flags: [python, need_qt_gui]
parameters:
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  default: ''
  hide: part
inputs:
- domain: message
  id: calls
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.position_panel()
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  The stations that have sent a position, with their distance and bearing from a place that the
  user types. A button opens a map in the browser.

  calls: from the receiver.
file_format: 1
