# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_packet_transmitter
label: Packet Transmitter
category: '[JP Radio]/Packet Link'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: system
  label: System
  dtype: enum
  default: '''tracker'''
  options: ['''tracker''', '''animal''', '''telemetry''']
  option_labels: [Tracker, Animal, Telemetry]
- id: identifier
  label: Identifier
  dtype: string
  default: '000000000002'
- id: channel
  label: Channel
  dtype: string
  default: '5'
  options: ['1', '2', '3', '4', '5', '6', '7', '8', '9', '10', '11', '12', '13', '14', '15', '16',
    '17', '18', 1+2, 2+3, 3+4, 4+5, 5+6, 6+7, 7+8, 8+9, 10+11, 11+12, 12+13, 13+14, 14+15, 15+16,
    16+17, 17+18, 1+2+3, 2+3+4, 3+4+5, 4+5+6, 5+6+7, 6+7+8, 7+8+9]
- id: spacing_hz
  label: Spacing
  dtype: enum
  default: None
  options: [None, '6250', '12500', '25000', '50000']
  option_labels: [Narrowest there, 6.25 kHz, 12.5 kHz, 25 kHz, 50 kHz]
  hide: part
- id: modulation
  label: Modulation
  dtype: enum
  default: '''gfsk'''
  options: ['''gfsk''', '''4fsk''']
  option_labels: [GFSK, 4FSK]
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: sensing
  label: Carrier sense
  dtype: enum
  default: '''input'''
  options: ['''input''', '''free''', '''off''']
  option_labels: [From input, Assume free (simulation), Off (where allowed)]
- id: continuous
  label: Zeros when idle
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Gate
  hide: part
- id: always_sense
  label: Always sense
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Gate
  hide: part
- id: queue_size
  label: Queue size
  dtype: int
  default: '32'
  category: Gate
  hide: part
- id: real_time
  label: Real radio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
- id: max_backoff_s
  label: Back-off up to (s)
  dtype: real
  default: '0.1'
  category: Gate
  hide: part
- id: max_wait_s
  label: Packet waits (s)
  dtype: real
  default: '10'
  category: Gate
  hide: part
- id: seed
  label: Back-off seed
  dtype: raw
  default: None
  category: Gate
  hide: part
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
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
asserts: ['${ jpradio.is_allowed(system.strip("''"), channel, power_w) }', '${ 0 < len(identifier)
    <= 12 and set(identifier.lower()) <= set(''0123456789abcdef'') }', '${ modulation == "''gfsk''"
    or (system != "''animal''" and channel.count(''+'') < 2) }', '${ sample_rate >= 8e3 }']
templates:
  imports: from gnuradio import jpradio
  make: jpradio.packet_transmitter(sample_rate=${sample_rate}, system=${system}, identifier=${identifier},
    channel=${channel}, spacing_hz=${spacing_hz}, modulation=${modulation}, power_w=${power_w}, sensing=${sensing},
    continuous=${continuous}, always_sense=${always_sense}, queue_size=${queue_size}, real_time=${real_time},
    listen_s=${listen_s}, blank_s=${blank_s}, max_backoff_s=${max_backoff_s}, max_wait_s=${max_wait_s},
    seed=${seed},
    key_file=${key_file})
  callbacks:
  - set_channel(${channel})
documentation: |
  Sends unacknowledged packets of this project's own link through the Transmit Gate, centred on the
  channel. The rate follows from the channel's width. A Band Receiver hears them.

  payload: bytes are sent as data, and floats at 8 kS/s as Codec2 voice. The metadata may give
  called, emergency, time_s and id; latitude, longitude, altitude_m and fix_utc for a position
  report; or text.

  levels and status are those of the Transmit Gate. Rated power 0 means the most that is allowed,
  which is less beside a band edge.

  state: a PDU whenever the gate becomes idle, goes on the air, or waits for another reason. The
  channel can be changed while it runs, to one with the same rules; move Channel Sense and the
  signal with it.

  With a key file, all that it sends is signed. docs/transmit/keys.md explains keys.
file_format: 1
