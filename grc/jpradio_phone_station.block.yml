# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_phone_station
label: Phone Station
category: '[JP Radio]/Radiotelephone'
flags: [python]
parameters:
- {id: sample_rate, label: Sample rate, dtype: real, default: samp_rate}
- {id: center_hz, label: Centre (Hz), dtype: real, default: 422.178125e6}
- {id: identifier, label: Identifier, dtype: string, default: '000000000001'}
- {id: channel, label: Channel (MHz), dtype: string, default: '422.178125'}
- {id: partner, label: Partner, dtype: string, default: ''}
- id: assign
  label: Assign a channel for each call
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: power_w, label: Rated power (W), dtype: real, default: '0', hide: part}
- id: sensing
  label: Carrier sense
  dtype: enum
  default: '''input'''
  options: ['''input''', '''free''']
  option_labels: [From input, Assume free (simulation)]
- {id: full_scale_dbm, label: Full scale (dBm), dtype: real, default: float('nan')}
- id: real_time
  label: Real radio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Gate
  hide: part
- {id: blank_s, label: Blanking (s), dtype: real, default: '0.015', category: Gate, hide: part}
- {id: seed, label: Back-off seed, dtype: raw, default: None, category: Gate, hide: part}
inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: send, optional: true}
outputs:
- {domain: stream, dtype: complex}
- {domain: message, id: audio, optional: true}
- {domain: message, id: status, optional: true}
- {domain: message, id: bursts, optional: true}
asserts:
- ${ jpradio.is_allowed('phone', channel, power_w) }
- ${ 0 < len(identifier) <= 12 and set(identifier.lower()) <= set('0123456789abcdef') }
- ${ sample_rate >= 16e3 }
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.phone_station(${sample_rate}, ${center_hz}, ${identifier}, ${channel}, ${full_scale_dbm},
    partner=${partner}, assign=${assign}, power_w=${power_w}, sensing=${sensing},
    real_time=${real_time}, blank_s=${blank_s}, seed=${seed})
documentation: |
  A two-way digital phone on a 6.25 kHz channel, in this project's own format. The input is what the
  antenna hears, and the output what it sends, both about the centre frequency.

  send: a whole call's speech, as floats at 8 kS/s. audio: each call that was heard, the same way.
  bursts: the gate's report of each burst.

  To assign channels, choose a control channel, such as 422.190625, and a stream that also holds the
  channels below it. The station then calls its partner there, or everyone if that is empty, and both
  move to a free channel. status has the events assigned and released, with the channel.

  Carrier sense needs the full scale: the dBm that give samples of size 1. On a real radio, which
  must be full duplex, set "Real radio" and a blanking of 0.3 s.
file_format: 1
