# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_radio_sink
label: Radio Sink
category: '[JP Radio]/Radios'
flags: [python, throttle]
parameters:
- id: radio
  label: Radio
  dtype: string
  default: hackrf
  options: [usrp, hackrf, pluto, 'file:sent.sigmf-meta']
  option_labels: [USRP, HackRF, PlutoSDR, Recording]
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: 351.2875e6
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: gain_db
  label: Gain (dB)
  dtype: raw
  default: None
- id: ppm
  label: Tuner error (ppm)
  dtype: real
  default: '0'
  hide: part
- id: antenna
  label: Antenna
  dtype: string
  default: ''
  hide: part
- id: address
  label: Device address
  dtype: string
  default: ''
  hide: part
- id: peak
  label: Signal's peak
  dtype: real
  default: '1.8'
  hide: part
- id: on_air
  label: On air
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: dry_run
  label: Otherwise dry run
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
inputs:
- domain: stream
  dtype: complex
asserts:
- ${ radio.split(':')[0] in ('usrp', 'hackrf', 'pluto', 'rtlsdr', 'soapy', 'file', 'simulated') }
- ${ radio != 'pluto' or center_hz >= 325e6 }
- ${ sample_rate >= 8e3 }
- ${ radio != 'rtlsdr' }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.radio_sink(${radio}, ${center_hz}, ${sample_rate}, ${gain_db}, ${ppm}, ${antenna},
    ${address}, ${on_air}, peak=${peak}, dry_run=${dry_run})
  callbacks:
  - set_gain_db(${gain_db})
  - set_ppm(${ppm})
documentation: |
  Sends the bursts of a Transmit Gate, and nothing else, by any radio. Each ends cleanly, and
  the transmitter is off between bursts and on exit. A gap in a burst gives a warning.

  Radio: usrp, hackrf, pluto (pluto:ad9364 if so set up), soapy:driver=NAME,... or file:PATH,
  which is SigMF, or WAV if it ends in .wav.
  The radio runs at a rate that it supports, tuned beside the band; the middle 80 %
  of this block's rate is flat. Tuner error is positive where the oscillator runs fast.

  A gain of None is the least. A real radio needs "On air". An SDR is not type-approved in
  Japan: use a dummy load, a cable or a licence. Set "Real radio" on the gate, with a blanking
  time of 0.3 s. A sample as large as the peak nearly fills the converter: 1.8 suits every system
  but the relief links, which need 3.6.

  With a dry run, a radio that is not on air is not opened, and the bursts go nowhere. A recording
  that is already there stays until a burst replaces it, and one that is being read is refused.
file_format: 1
