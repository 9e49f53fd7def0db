# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_emission_meter
label: Emission Meter
category: '[JP Radio]/Test Bench'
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
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: modulation
  label: Modulation
  dtype: string
  default: ''
  hide: part
- id: interval_s
  label: Interval (s)
  dtype: real
  default: '0.5'
inputs:
- domain: stream
  dtype: complex
outputs:
- label: obw
  domain: stream
  dtype: float
- label: leakage
  domain: stream
  dtype: float
- domain: message
  id: checks
  optional: true
asserts:
- ${ sample_rate >= 8e3 }
- ${ 0.05 <= interval_s <= 10 }
- ${ jpradio.is_allowed(system.strip("'"), channel, power_w, band.strip("'")) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.emission_meter(${sample_rate}, ${center_hz}, ${system}, ${channel}, ${power_w}, ${modulation},
    ${interval_s}, band=${band if system == "'dcr'" else None}, spacing_hz=${spacing_hz})
documentation: |
  Measures each interval of its input as `jpradio measure` does. Connect the outputs to a QT GUI
  Number Sink.

  obw: the occupied bandwidth in Hz. leakage: the worse side's, in dB below the carrier. One
  value an interval; NaN with no signal.

  checks: a PDU for each, with value, limit, margin, pass and reason.

  Channel: as `jpradio channels` lists it, such as 15, S1 or 2+3. Spacing is needed only where
  one name has several.
file_format: 1
