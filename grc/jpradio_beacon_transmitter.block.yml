# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_beacon_transmitter
label: Beacon Transmitter
category: '[JP Radio]/Animal'
flags:
- python
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: modulation
  label: Modulation
  dtype: enum
  default: '''fsk'''
  options:
  - '''fsk'''
  - '''ook'''
  - '''ppm'''
  - '''fm'''
  option_labels:
  - FSK
  - On-off keying
  - Pulse position
  - FM with audio tones
- id: identifier
  label: Identifier (hex)
  dtype: string
  default: 0123456789AB
- id: channel
  label: Channel
  dtype: string
  default: '3'
  options:
  - '1'
  - '2'
  - '3'
  - '4'
  - '5'
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0.01'
- id: gain_dbi
  label: Antenna gain (dBi)
  dtype: real
  default: '0'
  hide: part
- id: sensing
  label: Carrier sense
  dtype: enum
  default: '''off'''
  options:
  - '''input'''
  - '''free'''
  - '''off'''
  option_labels:
  - From input
  - Assume free (simulation)
  - Off (where allowed)
- id: continuous
  label: Zeros when idle
  dtype: bool
  default: 'True'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  category: Gate
  hide: part
- id: real_time
  label: Real radio
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  category: Gate
  hide: part
- id: blank_s
  label: Blanking (s)
  dtype: real
  default: '0.015'
  category: Gate
  hide: part
- id: max_wait_s
  label: Packet waits (s)
  dtype: real
  default: '10'
  category: Gate
  hide: part
inputs:
- label: levels
  domain: stream
  dtype: float
  vlen: ${ len(set(channel.replace(',', '+').replace(' ', '').split('+'))) }
  hide: ${ sensing != "'input'" }
- domain: message
  id: payload
  optional: false
outputs:
- domain: stream
  dtype: complex
- domain: message
  id: status
  optional: true
- domain: message
  id: state
  optional: true
asserts:
- ${ sample_rate >= 8e3 }
- ${ len(identifier) in (1, 2, 12) and set(identifier.upper()) <= set('0123456789ABCDEF') }
- ${ len(identifier) == 12 or (identifier.zfill(2) < "40" and power_w * 10 ** (gain_dbi / 10) <= 1.000001e-4)
  }
- ${ 0 < power_w <= 1 }
- ${ power_w <= 0.01 or sensing != "'off'" }
- ${ min(blank_s, max_wait_s) >= 0 }
- ${ jpradio.is_allowed('animal', channel, power_w) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.beacon_transmitter(${sample_rate}, ${identifier}, ${channel}, ${power_w}, ${sensing},
    modulation=${modulation}, gain_dbi=${gain_dbi}, continuous=${continuous}, real_time=${real_time},
    blank_s=${blank_s}, max_wait_s=${max_wait_s})
  callbacks:
  - set_channel(${channel})
documentation: |
  An animal collar's beacon, through the Transmit Gate. The format is this project's own. The
  output is centred on the channel, at a power of 1 while on.

  payload: any PDU sends one beacon; its bytes are ignored. In the metadata, emergency=True sets
  the emergency flag and time_s delays it.

  Identifier: 12 hex digits, or 00 to 3F at an EIRP of 0.1 mW or less. A beacon lasts 0.46 s or
  0.25 s. At 10 mW or less no sensing is needed, and the gate allows 1 s in any 5 s. Above that,
  "From input" needs the levels of a Channel Sense block.

  status: a PDU for each beacon, with event (sent, cut or dropped), reason, time_s and channel.

  state: a PDU whenever the gate becomes idle, goes on the air, or waits for another reason. The
  channel can be changed while it runs, to one with the same rules; move Channel Sense and the
  signal with it.
file_format: 1
