# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_offset_sense
label: Carrier Sense (by offset)
category: '[JP Radio]/Channels'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: offsets_hz
  label: Offsets (Hz)
  dtype: real_vector
  default: '[0]'
- id: width_hz
  label: Width (Hz)
  dtype: real
  default: '6250'
- id: level_dbm
  label: Busy from (dBm)
  dtype: real
  default: '-96'
- id: full_scale_dbm
  label: Full scale (dBm)
  dtype: raw
  default: None
- id: average_s
  label: Average (s)
  dtype: real
  default: '0.005'
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- label: levels
  domain: stream
  dtype: float
  vlen: ${ len(offsets_hz) }
- label: busy
  domain: stream
  dtype: byte
  optional: true
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.carrier_sense(${sample_rate}, ${offsets_hz}, ${width_hz}, ${level_dbm},
    ${full_scale_dbm}, ${average_s})
  callbacks:
  - set_offsets_hz(${offsets_hz})
  - set_level_dbm(${level_dbm})
  - set_full_scale_dbm(${full_scale_dbm})
documentation: |
  In Python this is jpradio.carrier_sense. It knows no rules: you give the offsets, the width and
  the level. Channel Sense finds them from the name of a channel.

  levels: dBm on each channel, a thousand times a second, or NaN where unknown. busy: 1 unless all
  are known to be below the level.
file_format: 1
