# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_telecontrol_receiver
label: Telecontrol Receiver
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
  default: '000000000002'
- id: controller
  label: Controller
  dtype: string
  default: '000000000001'
- id: safe_state
  label: Safe state
  dtype: raw
  default: bytes(1)
- id: timeout_s
  label: Time-out (s)
  dtype: real
  default: '0.5'
- id: real_time
  label: Also by the wall clock
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
- {id: clock_tolerance_s, label: Clocks may differ by (s), dtype: real, default: '30', category: Key}
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: message
  id: state
  optional: true
- {domain: message, id: status, optional: true}
asserts: ['${ 0 < len(identifier) <= 12 and set(identifier.lower()) <= set(''0123456789abcdef'') }',
  '${ 0 < len(controller) <= 12 and set(controller.lower()) <= set(''0123456789abcdef'') }', '${ timeout_s
    > 0 }']
templates:
  imports: from gnuradio import jpradio
  make: jpradio.telecontrol_receiver(sample_rate=${sample_rate}, center_hz=${center_hz}, identifier=${identifier},
    controller=${controller}, safe_state=${safe_state}, timeout_s=${timeout_s}, real_time=${real_time},
    key_file=${key_file}, clock_tolerance_s=${clock_tolerance_s})
documentation: |
  Obeys one Telecontrol Transmitter, anywhere in its input.

  state: a PDU at the start and at each change. The payload is the state; the metadata has safe and
  time_s. The state is the safe one at the start, when no command has come for the time-out, and when
  the input ends or stalls. It is not a certified safety device.

  With a key file, it takes only what is signed with that key and has not been heard before.
  status gives the event refused, with reason and count. docs/transmit/keys.md explains keys.
file_format: 1
