# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_community_framer
label: Community Radio Framer
category: '[JP Radio]/Framers'
flags: [python]
parameters:
- id: identifier
  label: Identifier
  dtype: string
  default: 127-0123456
- id: called
  label: Called
  dtype: string
  default: ''
  hide: part
- id: group
  label: Group
  dtype: int
  default: '0'
- id: caller_name
  label: Name
  dtype: string
  default: ''
- id: sync_bursts
  label: Sync bursts
  dtype: int
  default: '0'
  hide: part
inputs:
- domain: message
  id: payload
  optional: false
outputs:
- domain: message
  id: out
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.community_framer(${identifier}, called=${called}, group=${group}, name=${caller_name},
    sync_bursts=${sync_bursts})
  callbacks:
  - set_group(${group})
documentation: |
  The first stage of Community Radio Transmitter.

  payload: a PDU for each transmission. Its metadata may have the keys of a record, such as
  latitude, longitude and emergency; its bytes are voice blocks.

  out: dibits, for a 4FSK Modulator.
file_format: 1
