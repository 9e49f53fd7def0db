# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_channel_chooser
label: Channel Chooser
category: '[JP Radio]/Channels'
flags: [python]
parameters:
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
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: listen_s
  label: Listen (s)
  dtype: real
  default: '0.005'
  hide: part
inputs:
- label: levels
  domain: stream
  dtype: float
  vlen: ${ len(set(channel.replace(',', '+').replace(' ', '').split('+'))) }
outputs:
- domain: message
  id: choice
  optional: true
asserts:
- ${ listen_s >= 0 }
- ${ jpradio.is_allowed(system.strip("'"), channel, power_w, band.strip("'")) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.channel_chooser(${system}, ${channel}, ${power_w}, ${listen_s}, band=${band if system
    == "'dcr'" else None}, spacing_hz=${spacing_hz})
documentation: |
  Says which of a list of channels or bonded sets is the first that is free.

  Channel: a list such as 1+2,2+3; jpradio.channel_sets(system, width, rate, centre) makes one.
  levels: from a Channel Sense block with the same list.

  choice: a PDU on every change, with time_s, channel and frequency_hz; the last two are nil
  while nothing is free. To transmit on the choice, give the Transmit Gate the list itself.
file_format: 1
