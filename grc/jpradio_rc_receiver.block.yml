# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_rc_receiver
label: Radio Control Receiver
category: '[JP Radio]/Radio Control'
flags: [python]
parameters:
- {id: sample_rate, label: Sample rate, dtype: real, default: 4e6}
- {id: identifier, label: Identifier (hex), dtype: string, default: 0123456789AB}
- {id: failsafe_us, label: Fail-safe (us), dtype: real_vector, default: '[1500, 1500, 1000] + [1500] * 5'}
- {id: timeout_s, label: Time-out (s), dtype: real, default: '0.25'}
- id: real_time
  label: Wall clock too
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
- {id: clock_tolerance_s, label: Clocks may differ by (s), dtype: real, default: '30', category: Key}
inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: message, id: servos, optional: true}
- {domain: message, id: status, optional: true}
asserts:
- ${ sample_rate >= 320e3 }
- ${ len(identifier) == 12 and set(identifier.upper()) <= set('0123456789ABCDEF') }
- ${ 1 <= len(failsafe_us) <= 12 and 1000 <= min(failsafe_us) and max(failsafe_us) <= 2000 }
- ${ 0.05 <= timeout_s <= 10 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.rc_receiver(${sample_rate}, ${identifier}, ${failsafe_us}, ${timeout_s}, real_time=${real_time},
    key_file=${key_file}, clock_tolerance_s=${clock_tolerance_s})
documentation: |
  A model's end of the control link. It obeys only the transmitter with this identifier, hopping
  or not. Give it 4 MS/s about the link's centre.

  servos: a PDU for each update, and one on failing safe. Its vector is the pulse widths in us, as
  many as "Fail-safe" has. Its metadata has time_s, servos_us, failsafe, reason, sequence and snr_db.

  It fails safe at the start, after the time-out with no update, when the transmitter asks, and
  when the samples end. "Wall clock too" also covers samples that stall; turn it off for results
  from a file that do not depend on the host's speed. Set the fail-safe positions for your model:
  the default closes a throttle on the third channel.

  With a key file, it takes only what is signed with that key and has not been heard before.
  status gives the event refused, with reason and count. docs/transmit/keys.md explains keys.
file_format: 1
