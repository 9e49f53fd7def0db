# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_recording_source
label: Recording Source
category: '[JP Radio]/Receivers'
flags: [python]
parameters:
- id: path
  label: File
  dtype: file_open
  default: ''
- id: sample_format
  label: Format
  dtype: enum
  default: ''''''
  options: ['''''', '''cu8''', '''cs8''', '''cs16''', '''cf32''', '''s16''', '''f32''']
  option_labels: [From the file, cu8, cs8, cs16, cf32, s16 audio, f32 audio]
- id: sample_rate
  label: Sample rate
  dtype: real
  default: '0'
  hide: part
- id: center_hz
  label: Centre (Hz)
  dtype: real
  default: '0'
  hide: part
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ sample_rate == 0 or 8e3 <= sample_rate <= 64e6 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.recording_source(${path}, ${sample_format}, ${sample_rate}, ${center_hz}, ${repeat})
documentation: |
  Plays any file that `jpradio decode` reads, with full scale at 1. Audio comes out as the real
  part. It does not throttle.

  A rate or centre of 0 is taken from the file or its name. For variables, use
  jpradio.recording_info(path).sample_rate, .center_hz and .audio.

  Each capture starts with the tags rx_rate and, where known, rx_freq and rx_time.
file_format: 1
