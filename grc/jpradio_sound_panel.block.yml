# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_sound_panel
label: Sound Panel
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
  id: status
  optional: true
outputs:
- domain: message
  id: control
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.sound_panel()
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  The controls of a Voice Player: volume, mixing, hold and priority. It also says why there is no
  sound.

  Connect control to the player's control, and the player's status to status.
file_format: 1
