# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_rc_transmitter
label: Radio Control Transmitter
category: '[JP Radio]/Radio Control'
flags: [python]
parameters:
- {id: sample_rate, label: Sample rate, dtype: real, default: 4e6}
- {id: identifier, label: Identifier (hex), dtype: string, default: 0123456789AB}
- {id: frequency_hz, label: Centre (Hz), dtype: real, default: 2440e6}
- id: hopping
  label: Hopping
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: sensing
  label: Carrier sense
  dtype: enum
  default: '''off'''
  options: ['''input''', '''free''', '''off''']
  option_labels: [From input, Assume free (simulation), Off (when hopping)]
- {id: timeout_s, label: Positions expire (s), dtype: real, default: '0.5'}
- id: real_time
  label: Real radio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
inputs:
- {label: levels, domain: stream, dtype: float, hide: '${ sensing != "''input''" }'}
- {domain: message, id: servos, optional: false}
outputs:
- {domain: stream, dtype: complex}
- {domain: message, id: status, optional: true}
asserts:
- ${ sample_rate >= (3.2e6 if hopping else 1e6) }
- ${ len(identifier) == 12 and set(identifier.upper()) <= set('0123456789ABCDEF') }
- ${ abs(frequency_hz - 2441.75e6) <= 41.75e6 - (1.6e6 if hopping else 1e5) }
- ${ hopping or sensing != "'off'" }
- ${ timeout_s >= 0 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.rc_transmitter(${sample_rate}, ${identifier}, ${frequency_hz}, ${hopping}, ${sensing},
    timeout_s=${timeout_s}, real_time=${real_time},
    key_file=${key_file})
documentation: |
  A 2.4 GHz control link that sends 50 updates a second through its own transmit gate. The format
  is this project's own. The output is centred on "Centre", at a power of 1 while on, and never
  ends: follow it with a Radio Sink or a Throttle. Hops cover 3.2 MHz; give a radio 4 MS/s.

  servos: a PDU with 1 to 12 pulse widths from 1000 to 2000 us, as its vector or as servos_us in
  its metadata. They are repeated until the next. Before the first, and once they expire (0 for
  never), the model is told to fail safe.

  Without hopping it starts only after 50 ms below -80 dBm, and then senses no more. "From input"
  needs the levels of a Channel Sense block for system rc, with the frequency in MHz as its
  channel. "Real radio" counts late readings as busy.

  status: a PDU with event (sent or dropped), reason and time_s, whenever that changes.

  With a key file, all that it sends is signed. docs/transmit/keys.md explains keys.
file_format: 1
