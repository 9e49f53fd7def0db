# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_channel_selector
label: Channel Selector
category: '[JP Radio]/Channels'
flags: [python]
parameters:
- id: input_rate
  label: Input rate
  dtype: real
  default: samp_rate
- id: output_rate
  label: Output rate
  dtype: real
  default: '48000'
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
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ min(input_rate, output_rate) >= 8e3 }
- ${ jpradio.is_allowed(system.strip("'"), channel, 0, band.strip("'")) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.channel_selector(${input_rate}, ${output_rate}, ${center_hz}, ${system}, ${channel},
    band=${band if system == "'dcr'" else None}, spacing_hz=${spacing_hz})
  callbacks:
  - set_channel(${channel})
documentation: |
  Takes one channel or bonded set out of a wider stream, centres it on 0 Hz and resamples it.
  The rest is 90 dB down.

  Channel: as `jpradio channels` lists it, such as 15, S1 or 2+3. Spacing is needed only where
  one name has several.
file_format: 1
