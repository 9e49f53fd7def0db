# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_rzssb_demod
label: RZ SSB Audio Receiver
category: '[JP Radio]/Modems'
flags: [python]
parameters:
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  options: ['1', '2']
- id: squelch
  label: Squelch
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }
outputs:
- label: audio
  domain: stream
  dtype: float
asserts:
- ${ antennas in (1, 2) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.rzssb_demod(${antennas}, ${squelch})
documentation: |
  A real-zero receiver for one channel: the carrier as the reference, equal-gain combining of
  one or two antennas, a limiter, and a phase detector with its lineariser.

  in: each antenna's channel at 16 kS/s, as from a Channel Selector, with the carrier within 1
  kHz of its place.

  audio: 8 kS/s, in pieces of 80 ms. A full tone peaks at 1 at any signal level. The squelch
  silences it while there is no carrier.
file_format: 1
