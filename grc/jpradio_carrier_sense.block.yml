# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_carrier_sense
label: Channel Sense (by name)
category: '[JP Radio]/Channels'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: 351.2875e6
- id: system
  label: System
  dtype: enum
  default: '''dcr'''
  options: ['''dcr''', '''tracker''', '''community''', '''animal''', '''phone''', '''telemetry''',
    '''rc''', '''disaster-ofdm''', '''disaster-qam''']
  option_labels: [dcr, tracker, community, animal, phone, telemetry, rc, disaster-ofdm, disaster-qam]
- id: channel
  label: Channel
  dtype: string
  default: '15'
  options: ['1', '2', '3', '4', '5', '6', '7', '8', '9', '10', '11', '12', '13', '14', '15', '16',
    '17', '18', '19', '20', '21', '22', '23', '24', '25', '26', '27', '28', '29', '30']
- id: band
  label: DCR band
  dtype: enum
  default: None
  options: [None, '''dcr467''', '''dcr154''']
  option_labels: [351 MHz, 467 MHz, 154 MHz]
  hide: ${ 'part' if system == "'dcr'" else 'all' }
- id: spacing_hz
  label: Spacing (Hz)
  dtype: real
  default: '0'
  hide: part
- id: full_scale_dbm
  label: Full scale (dBm)
  dtype: raw
  default: None
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: average_s
  label: Average (s)
  dtype: real
  default: '0.005'
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- label: levels
  domain: stream
  dtype: float
  vlen: ${ len(set(channel.replace(',', '+').replace(' ', '').split('+'))) }
- label: busy
  domain: stream
  dtype: byte
  optional: true
asserts:
- ${ sample_rate >= 8e3 }
- ${ 0.001 <= average_s <= 1 }
- ${ jpradio.is_allowed(system.strip("'"), channel, power_w, band.strip("'")) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.channel_sense(${sample_rate}, ${center_hz}, ${system}, ${channel}, ${full_scale_dbm},
    ${power_w}, band=${band if system == "'dcr'" else None}, spacing_hz=${spacing_hz}, average_s=${average_s})
  callbacks:
  - set_channel(${channel})
  - set_full_scale_dbm(${full_scale_dbm})
documentation: |
  The power on each single channel within "Channel", lowest first, a thousand times a second.

  Channel: a channel, a bonded set such as 2+3, or a list such as 1+2,2+3. Full scale is the
  calibration: the dBm at the antenna feed that gives samples of size 1, at a fixed gain.

  levels: dBm, or NaN where unknown: with no calibration (None), at the start, and after NaN
  samples or an rx_rate or rx_freq tag.

  busy: 1 unless every channel is known to be below the rules' level for the rated power (0
  means the most allowed).

  In Python this is jpradio.channel_sense. For any offset and level, see Carrier Sense (by
  offset).
file_format: 1
