# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_telemetry_station
label: Telemetry Station
category: '[JP Radio]/Telemetry'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: 429.25e6
- id: identifier
  label: Identifier
  dtype: string
  default: '000000000001'
- id: channel
  label: Channel (MHz)
  dtype: string
  default: '429.25'
  options: ['426.025', '426.0375', '429.175', '429.25', '429.2625', '429.8125', '449.7125', '1216.0125',
    '1216.05']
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
  default: '''4fsk'''
  options: ['''4fsk''', '''gfsk''']
  option_labels: [4FSK, GFSK]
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
  options: ['''input''', '''free''', '''off''']
  option_labels: [From input, Assume free (simulation), Off (where allowed)]
- id: full_scale_dbm
  label: Full scale (dBm)
  dtype: real
  default: float('nan')
- id: continuous
  label: Continuous carrier
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: partner
  label: Partner
  dtype: string
  default: '000000000002'
- id: acknowledged
  label: Acknowledged
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: receive_center_hz
  label: 'Duplex: receives at (Hz)'
  dtype: real
  default: '0'
  hide: part
- id: retries
  label: Retries
  dtype: int
  default: '5'
  category: Link
  hide: part
- id: hop_limit
  label: Hop limit
  dtype: int
  default: '0'
  category: Link
  hide: part
- id: relays
  label: Relays for others
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Link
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
- id: assign
  label: Assign a channel for each call
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
- {id: clock_tolerance_s, label: Clocks may differ by (s), dtype: real, default: '30', category: Key}
inputs:
- domain: stream
  dtype: complex
- domain: stream
  dtype: complex
  label: duplex
  hide: ${ not receive_center_hz }
- domain: message
  id: send
  optional: true
outputs:
- domain: stream
  dtype: complex
- domain: message
  id: received
  optional: true
- domain: message
  id: status
  optional: true
- domain: message
  id: bursts
  optional: true
asserts: ['${ jpradio.is_allowed(''telemetry'', channel, power_w) }', '${ 0 < len(identifier) <= 12
    and set(identifier.lower()) <= set(''0123456789abcdef'') }', '${ sample_rate >= 16e3 }', '${ 0
    <= retries <= 15 }', '${ 0 <= hop_limit <= 7 }', '${ not partner or 0 < len(partner) <= 12 and
    set(partner.lower()) <= set(''0123456789abcdef'') }']
templates:
  imports: from gnuradio import jpradio
  make: jpradio.telemetry_station(sample_rate=${sample_rate}, center_hz=${center_hz}, identifier=${identifier},
    channel=${channel}, spacing_hz=${spacing_hz}, modulation=${modulation}, power_w=${power_w}, sensing=${sensing},
    full_scale_dbm=${full_scale_dbm}, continuous=${continuous}, partner=${partner}, acknowledged=${acknowledged},
    receive_center_hz=${receive_center_hz}, retries=${retries}, hop_limit=${hop_limit}, relays=${relays},
    real_time=${real_time}, listen_s=${listen_s}, blank_s=${blank_s}, max_backoff_s=${max_backoff_s},
    max_wait_s=${max_wait_s}, seed=${seed},
    assign=${assign}, key_file=${key_file}, clock_tolerance_s=${clock_tolerance_s})
documentation: |
  A two-way telemetry station on this project's own packet link. The rate follows from the spacing.

  send: bytes for the partner, or for everyone if that is empty; at most 842 a PDU. The metadata may
  give called and id. An acknowledged message arrives once and in order, or is reported as failed.

  With a duplex centre, the second input is received and sensed on the paired channel. Connect the
  same stream to the first. A continuous carrier is refused where the rules have a timer.

  The input is what the antenna hears, and the output what it sends, both about the centre
  frequency. The receiver, carrier sense and the transmit gate are inside, and all run on the count
  of input samples. Carrier sense needs the full scale: the dBm that give samples of size 1. With
  none, the channel counts as busy. On a real radio, which must be full duplex, set "Real radio"
  and a blanking of 0.3 s.

  received: each packet for this station, once, with the keys of `jpradio decode --json`.
  status: event (delivered, sent or failed), reason, message, called and id for each packet.
  bursts: the gate's report of each burst.

  To assign channels, choose a control channel, and a stream that also holds the channels beside it.
  status then also has the events assigned and released, with the channel.

  With a key file, it signs all that it sends, and takes only what is signed and has not been heard
  before. status then also has the event refused, with reason and count. docs/transmit/keys.md explains keys.
file_format: 1
