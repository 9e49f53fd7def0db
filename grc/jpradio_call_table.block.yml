# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_call_table
label: Call Table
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
  optional: false
outputs:
- domain: message
  id: chosen
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.call_table()
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  A table of the last 5000 calls, which can be sorted, searched and exported.

  calls: the PDUs of a Band Receiver or a Call Tracker. Each call appears once it is over.

  chosen: the record of the row that was clicked, for a Signal Panel.
file_format: 1
