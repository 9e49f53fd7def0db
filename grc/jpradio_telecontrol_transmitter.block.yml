# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_telecontrol_transmitter
label: Telecontrol Transmitter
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
- id: machine
  label: Machine
  dtype: string
  default: '000000000002'
- id: repeat_s
  label: Repeats every (s)
  dtype: real
  default: '0.1'
- id: hold_s
  label: Holds for (s)
  dtype: real
  default: '1'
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
- id: seed
  label: Back-off seed
  dtype: raw
  default: None
  category: Gate
  hide: part
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
inputs:
- domain: stream
  dtype: complex
- domain: message
  id: send
  optional: true
outputs:
- domain: stream
  dtype: complex
- domain: message
  id: bursts
  optional: true
asserts: ['${ jpradio.is_allowed(''telemetry'', channel, power_w) }', '${ 0 < len(identifier) <= 12
    and set(identifier.lower()) <= set(''0123456789abcdef'') }', '${ sample_rate >= 16e3 }', '${ 0
    < len(machine) <= 12 and set(machine.lower()) <= set(''0123456789abcdef'') }', '${ repeat_s >
    0 }', '${ hold_s >= 0 }']
templates:
  imports: from gnuradio import jpradio
  make: jpradio.telecontrol_transmitter(sample_rate=${sample_rate}, center_hz=${center_hz}, identifier=${identifier},
    channel=${channel}, spacing_hz=${spacing_hz}, modulation=${modulation}, power_w=${power_w}, sensing=${sensing},
    full_scale_dbm=${full_scale_dbm}, continuous=${continuous}, machine=${machine}, repeat_s=${repeat_s},
    hold_s=${hold_s}, real_time=${real_time}, listen_s=${listen_s}, blank_s=${blank_s}, max_backoff_s=${max_backoff_s},
    seed=${seed},
    key_file=${key_file})
documentation: |
  Repeats a command state to one machine, on this project's own packet link. The input is what the
  antenna hears, for carrier sense and as the clock; the output is what it sends, through the gate.

  send: the state, as bytes; five fit in the shortest packet. A change goes at once. A state that is
  not given again within the holding time (0 is for ever) stops, so a program that hangs stops its
  machine. bursts: the gate's report of each burst.

  Channels from 429.25 to 429.7375 MHz have no timer. On others, the rests that the rules force are
  longer than a usual time-out.

  With a key file, all that it sends is signed. docs/transmit/keys.md explains keys.
file_format: 1
