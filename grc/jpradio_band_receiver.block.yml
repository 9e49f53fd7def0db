# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_band_receiver
label: Band Receiver
category: '[JP Radio]/Receivers'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: 351.2875e6
- id: system
  label: System
  dtype: enum
  default: None
  options: [None, '''dcr''', '''community''', '''tracker''', '''animal''', '''phone''', '''telemetry''', '''rc''',
    '''disaster-ofdm''', '''disaster-qam''']
  option_labels: [All in the band, DCR, Community radio, Tracker, Animal, Phone, Telemetry, Radio control,
    Relief OFDM, Relief QAM]
- id: full_scale_dbm
  label: Full scale (dBm)
  dtype: raw
  default: None
  hide: part
- id: ppm
  label: Tuner error (ppm)
  dtype: real
  default: '0'
  hide: ${ 'all' if auto_ppm else 'part' }
- id: audio
  label: Discriminator audio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: auto_ppm
  label: Measure tuner error
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: message
  id: calls
  optional: true
- domain: message
  id: frames
  optional: true
- domain: message
  id: voice
  optional: true
- domain: message
  id: activity
  optional: true
asserts:
- ${ 8e3 <= sample_rate <= 64e6 }
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.band_receiver(${sample_rate}, ${center_hz}, 'auto' if ${auto_ppm} else ${ppm}, ${audio}, ${system},
    ${full_scale_dbm})
  callbacks:
  - set_center_hz(${center_hz})
  - set_ppm(${ppm})
documentation: |
  The receiver of `jpradio decode`: every call in an input of 8 kS/s to 64 MS/s, with no
  channel, squelch or gain to set.

  calls: a PDU for each transmission once it is over. The metadata has the keys of `jpradio
  decode --json`; the payload is its voice.

  frames: a PDU for each frame with what is known of its call, such as the call sign, as soon as
  that is heard.

  voice: for a Voice Player.

  activity: five times a second, the calls that are on the air or have just ended, for the panels.

  With a full scale, the power at the antenna that gives samples of size 1, calls have level_dbm.

  Tuner error is positive where signals appear too low. With a centre of 0, calls have offsets
  and no channel.

  Measure tuner error finds it, up to 100 ppm, from about 10 s of DCR or community radio calls.
  The first calls wait for that, for at most 30 s; frames do not wait and are not corrected. The
  console says what was found. Leave the source's own correction at 0.

  overload is true for a call heard while the input clipped: lower the gain. A filter or
  resampler before this block, as in Radio Source, hides clipping from it.

  When the flowgraph is stopped, the calls that are still open are reported.
file_format: 1
