# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_signal_generator
label: Test Signal
category: '[JP Radio]/Test Bench'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: signal
  label: Signal
  dtype: enum
  default: '''pn9'''
  options: ['''pn9''', '''pn15''', '''outer''', '''carrier''', '''tone''', '''speech''']
  option_labels: [PN9, PN15 (interferer), +3 +3 -3 -3, Unmodulated, 1000 Hz tone, Speech-shaped noise]
- id: modulation
  label: Modulation
  dtype: enum
  default: '''4fsk'''
  options: ['''4fsk''', '''gfsk''', '''pi4qpsk''', '''rzssb''', '''fm''']
  option_labels: [4FSK, GFSK, Pi/4-shift QPSK, RZ SSB, FM]
- id: symbol_rate
  label: FSK symbol rate
  dtype: real
  default: '2400'
  hide: part
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ sample_rate >= 8e3 }
- ${ signal == "'carrier'" or (modulation in ("'rzssb'", "'fm'")) == (signal in ("'tone'", "'speech'")) }
- ${ signal != "'outer'" or modulation == "'4fsk'" }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.signal_generator(${sample_rate}, ${signal}, ${modulation}, ${symbol_rate})
documentation: |
  An endless, unframed signal for measurements, at a mean power of 1 and centred on 0 Hz. It
  does not throttle.

  PN9 is the wanted signal and PN15 an interferer's. The tone and the noise are for RZ SSB and
  FM; +3 +3 -3 -3 is for 4FSK, whose deviation, like that of GFSK, grows with the symbol rate.
file_format: 1
