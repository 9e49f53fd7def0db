# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_radio_source
label: Radio Source
category: '[JP Radio]/Radios'
flags: [python, throttle]
parameters:
- id: radio
  label: Radio
  dtype: string
  default: hackrf
  options: [usrp, hackrf, pluto, rtlsdr, 'rtl_tcp:192.168.1.20:1234', 'file:recording.sigmf-meta', simulated]
  option_labels: [USRP, HackRF, PlutoSDR, RTL-SDR, rtl_tcp server, Recording, Simulated]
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
- id: full_scale_dbm
  label: Full scale (dBm)
  dtype: raw
  default: None
  hide: part
- id: repeat
  label: Repeat a recording
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ radio.split(':')[0] in ('usrp', 'hackrf', 'pluto', 'rtlsdr', 'rtl_tcp', 'soapy', 'file', 'simulated') }
- ${ radio != 'pluto' or center_hz >= 325e6 }
- ${ sample_rate >= 8e3 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.radio_source(${radio}, ${center_hz}, ${sample_rate}, ${gain_db}, ${ppm}, ${antenna},
    ${address}, ${full_scale_dbm}, repeat=${repeat})
  callbacks:
  - set_center_hz(${center_hz}, strict=False)
  - set_gain_db(${gain_db})
  - set_ppm(${ppm})
documentation: |
  The band about the centre, from any radio or a recording in real time.

  Radio: usrp, hackrf, pluto (pluto:ad9364 if so set up), rtlsdr, rtl_tcp:HOST:PORT,
  soapy:driver=NAME,... or file:PATH. The radio runs at a rate that it supports, tuned beside the
  band; the middle 80 % of this block's rate is flat. Tuner error is positive where the oscillator
  runs fast.

  The gain is manual; None is 32 dB. After lost samples there is an rx_rate tag. Full scale is
  the calibration at this gain, which is kept for Channel Sense.

  If the radio is lost, one line says why and the stream ends. Retuned to a frequency that it
  lacks, it warns and gives zeros until it is tuned again.

  The radio "simulated" hears a few stations of each system in the band; simulated:SYSTEM only
  that one, and simulated:quiet none.
file_format: 1
