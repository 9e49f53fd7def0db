# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_field_impairments
label: Field Impairments
category: '[JP Radio]/Channels'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: raw
  default: '20'
- id: bit_rate
  label: Bit rate
  dtype: real
  default: '4800'
  hide: part
- id: carrier_error_hz
  label: Carrier error (Hz)
  dtype: real
  default: '0'
- id: key_up_hz
  label: Key-up error (Hz)
  dtype: real
  default: '0'
  hide: part
- id: key_up_s
  label: Key-up time constant (s)
  dtype: real
  default: '0.02'
  hide: part
- id: hum_hz
  label: Hum deviation (Hz)
  dtype: real
  default: '0'
  hide: part
- id: mains_hz
  label: Mains (Hz)
  dtype: real
  default: '50'
  hide: part
- id: spur_db
  label: Spur (dB)
  dtype: raw
  default: None
  hide: part
- id: spur_offset_hz
  label: Spur offset (Hz)
  dtype: real
  default: '1000'
  hide: part
- id: impulses_per_s
  label: Impulses a second
  dtype: real
  default: '0'
  hide: part
- id: impulse_db
  label: Impulse peak (dB)
  dtype: real
  default: '30'
  hide: part
- id: clip_db
  label: Clipping (dB)
  dtype: raw
  default: None
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: complex
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.field_impairments(${sample_rate}, ebn0_db=${ebn0_db}, bit_rate=${bit_rate},
    carrier_error_hz=${carrier_error_hz}, key_up_hz=${key_up_hz}, key_up_s=${key_up_s},
    hum_hz=${hum_hz}, mains_hz=${mains_hz}, spur_db=${spur_db}, spur_offset_hz=${spur_offset_hz},
    impulses_per_s=${impulses_per_s}, impulse_db=${impulse_db}, clip_db=${clip_db})
  callbacks:
  - set_ebn0_db(${ebn0_db})
  - set_bit_rate(${bit_rate})
  - set_carrier_error_hz(${carrier_error_hz})
  - set_key_up_hz(${key_up_hz})
  - set_key_up_s(${key_up_s})
  - set_hum_hz(${hum_hz})
  - set_mains_hz(${mains_hz})
  - set_spur_db(${spur_db})
  - set_spur_offset_hz(${spur_offset_hz})
  - set_impulses_per_s(${impulses_per_s})
  - set_impulse_db(${impulse_db})
  - set_clip_db(${clip_db})
documentation: |
  The faults of `jpradio simulate`, for a stream whose signals have a power of 1: noise, a carrier
  that is off, one that settles after each tx_sob tag, mains hum, a spur, impulses and clipping.
  The models are our own.

  Levels in dB are above the signal, and None is off. All can be changed while it runs. For fading
  and echoes, add the stock Fading Model or Channel Model.
file_format: 1
