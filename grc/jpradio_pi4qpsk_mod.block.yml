# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_pi4qpsk_mod
label: Pi/4-QPSK Modulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: continuous
  label: Continuous
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- domain: message
  id: in
  optional: false
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ sample_rate >= 8e3 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.pi4qpsk_mod(${sample_rate}, ${continuous})
documentation: |
  Pi/4-shift QPSK at 4800 symbol/s with a roll-off of 0.2, at a mean power of 1 and peaks of
  about 1.7. The sample rate is at least 8 kS/s.

  in: PDUs of bytes from 0 to 3. Each is one burst, unless its metadata has more=True; then the
  next continues it.

  out: bursts back to back, with no silence between. Tags: tx_sob, tx_eob, packet_len (if the
  burst was one PDU), and the PDU's id, time_s and frequency_hz. Follow it with a Transmit Gate.

  Continuous gives zeros between bursts, as a channel model needs. Leave it off before a Transmit
  Gate.
file_format: 1
