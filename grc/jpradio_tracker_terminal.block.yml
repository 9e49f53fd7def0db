# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_tracker_terminal
label: Tracker Terminal
category: '[JP Radio]/150 MHz'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: 142.959375e6
- id: system
  label: System
  dtype: enum
  default: '''tracker'''
  options: ['''tracker''', '''animal''']
  option_labels: [Tracker, Animal]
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
- id: full_scale_dbm
  label: Full scale (dBm)
  dtype: real
  default: float('nan')
- id: base
  label: Base
  dtype: string
  default: '000000000001'
- id: report_s
  label: Reports every (s)
  dtype: real
  default: '60'
- id: position
  label: Position (lat,lon)
  dtype: string
  default: ''
  hide: part
- id: track
  label: Track (NMEA, GPX)
  dtype: file_open
  default: ''
  hide: part
- id: log
  label: Log (path or bytes)
  dtype: raw
  default: ''''''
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
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
- {id: clock_tolerance_s, label: Clocks may differ by (s), dtype: real, default: '30', category: Key}
inputs:
- domain: stream
  dtype: complex
- domain: message
  id: send
  optional: true
- domain: message
  id: position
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
- domain: message
  id: audio
  optional: true
asserts: ['${ jpradio.is_allowed(system.strip("''"), channel, power_w) }', '${ 0 < len(identifier)
    <= 12 and set(identifier.lower()) <= set(''0123456789abcdef'') }', '${ modulation == "''gfsk''"
    or (system != "''animal''" and channel.count(''+'') < 2) }', '${ 0 <= retries <= 15 }', '${ 0
    <= hop_limit <= 7 }', '${ sample_rate >= 16e3 }', '${ report_s >= 0 }', '${ not base or 0 < len(base)
    <= 12 and set(base.lower()) <= set(''0123456789abcdef'') }']
templates:
  imports: from gnuradio import jpradio
  make: jpradio.tracker_terminal(sample_rate=${sample_rate}, center_hz=${center_hz}, system=${system},
    identifier=${identifier}, channel=${channel}, modulation=${modulation}, power_w=${power_w}, sensing=${sensing},
    full_scale_dbm=${full_scale_dbm}, base=${base}, report_s=${report_s}, position=${position}, track=${track},
    log=${log}, retries=${retries}, hop_limit=${hop_limit}, relays=${relays}, real_time=${real_time},
    listen_s=${listen_s}, blank_s=${blank_s}, max_backoff_s=${max_backoff_s}, max_wait_s=${max_wait_s},
    seed=${seed},
    key_file=${key_file}, clock_tolerance_s=${clock_tolerance_s})
documentation: |
  A hiker's terminal or a collar, on this project's own packet link. It reports its position to the
  base (to everyone if that is empty; never if the time is 0), answers polls, and serves its log.

  position: NMEA bytes from a GPS, or latitude, longitude, altitude_m and fix_utc as metadata.
  send: emergency=True starts an SOS and False ends it; text sends words; message="log" replaces
  the stored log with the payload; any other payload is sent as data.

  The input is what the antenna hears, and the output what it sends, both about the centre
  frequency. The receiver, carrier sense and the transmit gate are inside, and all run on the count
  of input samples. Carrier sense needs the full scale: the dBm that give samples of size 1. With
  none, the channel counts as busy. On a real radio, which must be full duplex, set "Real radio"
  and a blanking of 0.3 s.

  received: each packet for this station, once, with the keys of `jpradio decode --json`.
  status: event (delivered, sent or failed), reason, message, called and id for each packet.
  bursts: the gate's report of each burst.
  audio: each voice call heard, as floats at 8 kS/s. Floats on send are sent as voice.

  With a key file, it signs all that it sends, and takes only what is signed and has not been heard
  before. status then also has the event refused, with reason and count. docs/transmit/keys.md explains keys.
file_format: 1
