# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_radio_panel
label: Radio Panel
category: '[JP Radio]/Panels'
flags: [python, need_qt_gui]
parameters:
- id: radio
  label: First radio
  dtype: string
  default: ''
- id: band
  label: First band
  dtype: string
  default: ''
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  default: ''
  hide: part
inputs:
- domain: message
  id: activity
  optional: true
outputs:
- domain: stream
  dtype: complex
templates:
  imports: from gnuradio import jpradio
  make: |-
    jpradio.radio_panel(${radio}, ${band})
    ${gui_hint() % ('self.%s.widget' % id)}
documentation: |
  A source whose radio or recording, band, gain and ppm the user chooses in the window. With no
  first radio, it plays a simulated band. If the radio fails, the panel says why and the flowgraph
  goes on.

  The rate and the centre change with the band. Band Monitor and the panels follow them, by a tag
  on the stream; other blocks do not.

  activity: from Band Monitor, to show the ppm that "auto" has measured.
file_format: 1
