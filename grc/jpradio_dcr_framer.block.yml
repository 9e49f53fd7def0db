# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_dcr_framer
label: DCR Framer
category: '[JP Radio]/Framers'
flags: [python]
parameters:
- id: modulation
  label: Modulation
  dtype: enum
  default: '''4fsk'''
  options: ['''4fsk''', '''pi4qpsk''', '''rzssb''']
  option_labels: [4FSK, Pi/4-shift QPSK, RZ SSB]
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
  option_labels: [Voice, Coded data, Uncoded data]
inputs:
- domain: message
  id: payload
  optional: false
outputs:
- domain: message
  id: out
  optional: true
asserts:
- ${ len(csm) == 9 and csm.isdigit() and csm[0] in '12' }
- ${ 0 <= user_code <= 511 }
- ${ 0 <= maker <= 127 }
- ${ modulation != "'rzssb'" or content == "'voice'" }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.dcr_framer(${csm}, ${user_code}, ${maker}, ${content}, ${modulation})
  callbacks:
  - set_user_code(${user_code})
documentation: |
  Makes a call: the frame with the call sign, the traffic and, unless it is RZ SSB, an end
  frame.

  payload: a PDU for each call. A 4FSK frame holds four 9-byte AMBE+2 blocks, 20 bytes of coded
  data or 36 uncoded; a QPSK frame 32 bytes; RZ SSB takes floats at 8 kS/s. In the metadata,
  content overrides the setting, more=True keeps the call open for the next PDU, and time_s
  delays it.

  out: PDUs for the modulator. The call sign is nine digits starting with 1 or 2, and cannot be
  changed while the flowgraph runs.
file_format: 1
