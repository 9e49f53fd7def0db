# Animal detection (2008). The channels are interleaved: each overlaps its neighbours.
modulations: [gfsk, fsk, ook, ppm, fm]
spacing_hz: 20000
runs:
  - {band: "142", name: "{n}", first: 1, count: 5, hz: [142940000, 142980000], step_hz: 10000}
limits:
  - obw_hz: 16000
    tolerance_ppm: 12
    max_power_w: 1
    max_eirp_dbm: 32.14
    power_tolerance: [null, 0.2]
    identifier_bits: 48
    leakage: {offset_hz: 20000, half_width_hz: 8000, max_w: 1.0e-6}
    spurious:
      - {within_hz: 62500, max_w: 2.5e-6, min_db: 40, either: true}
      - {max_w: 2.5e-6, min_db: 43, either: true}
    timer: {kind: duty, max_on_s: 1, span_s: 5}
  - when: {power_w_above: 0.01}
    carrier_sense_dbm: -96
    timer: {kind: window, max_on_s: 600, min_off_s: 1, resends_unsensed: true}
  - {when: {eirp_dbm_at_most: -10}, identifier_bits: 6}
