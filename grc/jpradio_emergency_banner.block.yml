# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_emergency_banner
label: Emergency Banner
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
  id: activity
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.emergency_banner()
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  It takes no room until there is an emergency or an alarm. Then it flashes and beeps, and says
  who and where, until the user acknowledges it.

  activity: from the receiver.
file_format: 1
