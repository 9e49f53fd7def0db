# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_call_tracker
label: Call Tracker
category: '[JP Radio]/Receivers'
flags: [python]
parameters:
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: 351.2875e6
- id: ppm
  label: Tuner error (ppm)
  dtype: real
  default: '0'
  hide: part
- id: audio
  label: Discriminator audio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
inputs:
- domain: message
  id: frames
  optional: false
outputs:
- domain: message
  id: calls
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: jpradio.call_tracker(${center_hz}, ${ppm}, ${audio})
  callbacks:
  - set_center_hz(${center_hz})
  - set_ppm(${ppm})
documentation: |
  Joins a deframer's frames into calls, and leaves out look-alike systems and the images of
  strong signals.

  calls: a PDU for each transmission once it is over. The metadata has the keys of `jpradio
  decode --json`; the payload is its voice. With a centre of 0, calls have offsets and no
  channel.
file_format: 1
