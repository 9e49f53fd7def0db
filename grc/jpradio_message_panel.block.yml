# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_message_panel
label: Message Panel
category: '[JP Radio]/Panels'
flags: [python, need_qt_gui]
parameters:
- id: title
  label: Title
  dtype: string
  default: ''
- id: keys
  label: Keys
  dtype: string
  default: ''
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  default: ''
  hide: part
inputs:
- domain: message
  id: in
  optional: false
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.message_panel(${title}, ${keys})
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  Shows the last 200 PDUs as lines of text, such as a gate's state or a station's packets.

  Keys chooses what is shown of the metadata, as in "time_s event reason". With none, all is.
file_format: 1
