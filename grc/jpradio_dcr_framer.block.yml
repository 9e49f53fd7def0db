# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_dcr_framer
label: DCR Framer
category: '[JP Radio]/DCR'
flags: [python]
parameters:
- id: csm
  label: Call sign
  dtype: string
  default: '200000001'
- id: user_code
  label: User code
  dtype: int
  default: '0'
- id: maker
  label: Maker
  dtype: int
  default: '0'
  hide: part
- id: content
  label: Content
  dtype: enum
  default: '''voice'''
  options: ['''voice''', '''data''', '''uncoded''']
  option_labels: [Voice (AMBE+2 blocks), Coded data, Uncoded data]
inputs:
- domain: message
  id: payload
  optional: false
outputs:
- domain: message
  id: dibits
  optional: true
asserts:
- ${ len(csm) == 9 and csm.isdigit() and csm[0] in '12' }
- ${ 0 <= user_code <= 511 }
- ${ 0 <= maker <= 127 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.dcr_framer(${csm}, ${user_code}, ${maker}, ${content})
documentation: |
  Makes a 4FSK call: preamble, sync burst with the call sign, traffic frames and an end frame.

  payload: a PDU of bytes for each call. A frame holds four 9-byte voice blocks, 20 bytes of
  coded data or 36 uncoded. The metadata may override content, and more=True keeps the call open
  for the next PDU.

  dibits: PDUs for the 4FSK Modulator. The call sign is nine digits starting with 1 or 2, and
  cannot be changed while the flowgraph runs.
file_format: 1
