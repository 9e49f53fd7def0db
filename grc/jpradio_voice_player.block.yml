# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_voice_player
label: Voice Player
category: '[JP Radio]/Receivers'
flags: [python]
parameters:
- id: plays
  label: Sound card
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: device
  label: Device
  dtype: string
  default: ''
  hide: part
- id: vocoder
  label: Vocoder
  dtype: string
  default: auto
- id: mix
  label: Mix all calls
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: hold_s
  label: Hold (s)
  dtype: real
  default: '2'
  hide: part
- id: priority
  label: Priority
  dtype: string
  default: ''
  hide: part
- id: volume
  label: Volume
  dtype: real
  default: '1'
inputs:
- domain: message
  id: voice
  optional: false
- domain: message
  id: control
  optional: true
outputs:
- domain: message
  id: audio
  optional: true
- domain: message
  id: status
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: jpradio.voice_player(${device} if ${plays} else None, ${vocoder}, ${mix}, ${hold_s}, ${priority}, ${volume})
  callbacks:
  - set_volume(${volume})
  - set_mix(${mix})
documentation: |
  Plays FM, RZ SSB and Codec2 calls, and DCR's 4FSK if you have an AMBE+2 decoder (see
  docs/receive/sound.md). It follows one call at a time, stays on its channel for the hold time, and lets
  emergencies and the priority channels or call signs cut in. It has its own Audio Sink, so a
  missing sound card does not stop the flowgraph.

  voice: from a Band Receiver or Band Monitor. control: may set volume, mix, hold_s, priority and
  only_hz.

  audio: the sound, as PDUs of floats at 8 kS/s. status: playing_hz, the carriers being played; or
  a message.
file_format: 1
