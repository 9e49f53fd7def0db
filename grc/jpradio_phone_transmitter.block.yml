# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_phone_transmitter
label: Phone Transmitter
category: '[JP Radio]/Radiotelephone'
flags:
- python
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: channel
  label: Channel
  dtype: string
  default: b01
  options:
  - b01
  - b02
  - b03
  - b04
  - b05
  - b06
  - b07
  - b08
  - b09
  - b10
  - b11
  - L01
  - L02
  - L03
  - L04
  - L05
  - L06
  - L07
  - L08
  - L09
  - '422.053125'
  - '421.575'
  - '440.025'
  - '413.7'
- id: modulation
  label: Modulation
  dtype: enum
  default: '''fm'''
  options:
  - '''fm'''
  - '''4fsk'''
  option_labels:
  - FM
  - Digital voice (4FSK)
- id: tone
  label: Tone or code
  dtype: string
  default: ''
  hide: ${ 'none' if modulation == "'fm'" else 'all' }
- id: identifier
  label: Identifier
  dtype: string
  default: '000000000002'
  hide: ${ 'all' if modulation == "'fm'" else 'none' }
- id: ptt
  label: Key down
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
- id: vox_dbfs
  label: Voice switch (dBFS)
  dtype: raw
  default: None
  hide: part
- id: vox_hang_s
  label: Voice hang (s)
  dtype: real
  default: '0.5'
  hide: part
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: sensing
  label: Carrier sense
  dtype: enum
  default: '''input'''
  options:
  - '''input'''
  - '''free'''
  - '''off'''
  option_labels:
  - From input
  - Assume free (simulation)
  - Off (where allowed)
- id: sensed_channel
  label: Sensed channel
  dtype: string
  default: ''
  hide: part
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
- id: conversation
  label: Time the conversation
  dtype: bool
  default: 'False'
  category: Gate
  hide: part
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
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
- id: listen_s
  label: Listen (s)
  dtype: real
  default: '0.005'
  category: Gate
  hide: part
- id: blank_s
  label: Blanking (s)
  dtype: real
  default: '0.015'
  category: Gate
  hide: part
inputs:
- label: audio
  domain: stream
  dtype: float
- label: levels
  domain: stream
  dtype: float
  hide: ${ sensing != "'input'" }
- domain: message
  id: ptt
  optional: true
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
- ${ jpradio.is_allowed("phone", channel, power_w) }
- ${ sample_rate >= 16e3 }
- ${ 0 <= vox_hang_s <= 60 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.phone_transmitter(sample_rate=${sample_rate}, channel=${channel}, modulation=${modulation},
    tone=${tone if modulation == "'fm'" else None}, identifier=${identifier}, ptt=${ptt}, vox_dbfs=${vox_dbfs},
    vox_hang_s=${vox_hang_s}, power_w=${power_w}, sensing=${sensing}, sensed_channel=${sensed_channel},
    continuous=${continuous}, conversation=${conversation}, real_time=${real_time}, listen_s=${listen_s},
    blank_s=${blank_s})
  callbacks:
  - set_ptt(${ptt})
documentation: |
  Sends audio at 8 kS/s through the Transmit Gate while the key is down, centred on the channel:
  FM on a 12.5 kHz channel, or this project's own digital voice on a 6.25 kHz channel.

  The key follows Key down, the ptt port (a boolean, a number, a pair, or a Phone Receiver's
  squelch PDU) and ptt tags on the audio. With a Voice switch level, such as -40, speech keys it too.

  Tone or code: a CTCSS tone like 88.5, a DCS code like D023N or D023I, or empty.

  levels and status are those of the Transmit Gate. The levels are its clock and do not wait for
  the audio, so pace a recording of them. A duplex station senses the channel that it receives on;
  at 1 mW or less, Sensed channel may name its own. Rated power 0 is the most allowed.

  state: a PDU whenever the gate becomes idle, goes on the air, or waits for another reason.
file_format: 1
