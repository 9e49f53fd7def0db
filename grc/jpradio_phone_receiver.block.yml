# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_phone_receiver
label: Phone Receiver
category: '[JP Radio]/Radiotelephone'
flags:
- python
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: 422.05e6
- id: channel
  label: Channel
  dtype: string
  default: b01
  options:
  - b01
  - b02
  - b03
  - b04
  - b05
  - b06
  - b07
  - b08
  - b09
  - b10
  - b11
  - L01
  - L02
  - L03
  - L04
  - L05
  - L06
  - L07
  - L08
  - L09
  - '422.053125'
  - '421.575'
  - '440.025'
  - '413.7'
- id: modulation
  label: Modulation
  dtype: enum
  default: '''fm'''
  options:
  - '''fm'''
  - '''4fsk'''
  option_labels:
  - FM
  - Digital voice (4FSK)
- id: tone
  label: Tone squelch
  dtype: string
  default: ''
  hide: ${ 'none' if modulation == "'fm'" else 'all' }
- id: squelch_db
  label: Squelch (dB)
  dtype: real
  default: '5'
  hide: ${ 'none' if modulation == "'fm'" else 'all' }
inputs:
- domain: stream
  dtype: complex
outputs:
- label: audio
  domain: stream
  dtype: float
- domain: message
  id: squelch
  optional: true
asserts:
- ${ jpradio.is_allowed("phone", channel) }
- ${ sample_rate >= 16e3 }
- ${ 4 <= squelch_db <= 30 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.phone_receiver(${sample_rate}, ${center_hz}, ${channel}, ${modulation}, tone=${tone
    if modulation == "'fm'" else None}, squelch_db=${squelch_db})
  callbacks:
  - set_channel(${channel})
  - set_tone(${tone})
  - set_squelch_db(${squelch_db})
documentation: |
  One radiotelephone channel of a stream as unbroken audio at 8 kS/s, silent while the squelch is
  closed. It takes FM, or this project's own digital voice, which it can join in mid-call.

  Squelch is the carrier to noise ratio at which FM opens. With a Tone squelch, like 88.5 or D023N,
  it opens for that tone or code only.

  squelch: a PDU when it opens or closes, and when the tone or caller becomes known, with ptt,
  time_s, ctcss_hz, dcs and caller. A ptt tag marks the same place in the audio, and keys a Phone
  Transmitter that the audio goes to.
file_format: 1
