# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_fsk4_mod
label: 4FSK Modulator
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: deviation_hz
  label: Inner deviation (Hz)
  dtype: real
  default: '315'
- id: symbol_rate
  label: Symbol rate
  dtype: real
  default: '2400'
- id: gaussian
  label: Pulse
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Root raised cosine, Gaussian]
  hide: part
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
- ${ sample_rate >= 6 * deviation_hz + 2 * symbol_rate }
- ${ min(deviation_hz, symbol_rate) > 0 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.fsk4_mod(${sample_rate}, ${deviation_hz}, ${symbol_rate}, ${gaussian}, ${continuous})
documentation: |
  The 4FSK of DCR and community radio, ramped, at unit power and any sample rate. With the
  Gaussian pulse (BT 0.35), bytes 1 and 3 alone make GFSK at three times the inner deviation.

  in: PDUs of bytes from 0 to 3. Each is one burst, unless its metadata has more=True; then the
  next continues it.

  out: bursts back to back, with no silence between. Tags: tx_sob, tx_eob, packet_len (if the
  burst was one PDU), and the PDU's id, time_s and frequency_hz. Follow it with a Transmit Gate.

  Continuous gives zeros between bursts, as a channel model needs. Leave it off before a Transmit
  Gate.
file_format: 1
