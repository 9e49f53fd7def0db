# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_call_table
label: Call Table
category: '[JP Radio]/Receivers'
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
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.call_table()
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  A Qt table of the last 500 calls, the newest first.

  calls: the PDUs of a Band Receiver or a Call Tracker. Each call appears once it is over. The
  flowgraph must be a QT GUI one.
file_format: 1
