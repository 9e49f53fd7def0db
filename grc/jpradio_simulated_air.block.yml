# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_simulated_air
label: Simulated Air
category: '[JP Radio]/Test Bench'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: levels_dbm
  label: Levels (dBm)
  dtype: raw
  default: '[[None, -100], [-100, None]]'
- id: full_scale_dbm
  label: Full scale (dBm)
  dtype: real
  default: '-60'
- id: delay_s
  label: Delay (s)
  dtype: real
  default: '0.01'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ len(levels_dbm) }
outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ len(levels_dbm) }
asserts: ['${ {len(row) for row in levels_dbm} == {len(levels_dbm)} }', '${ 0.002 <= delay_s <= 10
    }']
templates:
  imports: from gnuradio import jpradio
  make: jpradio.simulated_air(sample_rate=${sample_rate}, levels_dbm=${levels_dbm}, full_scale_dbm=${full_scale_dbm},
    delay_s=${delay_s}, seed=${seed})
documentation: |
  The air between simulated stations. Input n is what station n sends at a power of 1, and output n
  what it hears. Row n of the levels says how strongly it hears each station; None is not at all.
  The noise is that of a receiver with a noise figure of 8 dB.

  GNU Radio refuses loops of streams, but not through this block. Add its delay to each station's
  blanking time, and put a throttle in one loop to run in real time.
file_format: 1
