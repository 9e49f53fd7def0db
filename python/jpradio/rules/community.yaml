# Digital low-power community radio: the tracker's rules, at half the power and unbonded.
modulations: [4fsk]
spacing_hz: 6250
runs:
  - {band: "142", name: "{n}", first: 1, count: 9, hz: [142934375, 142984375]}
  - {band: "146", name: "{n}", first: 10, count: 9, hz: [146934375, 146984375], calling: [146984375]}
limits:
  - obw_hz: 5800
    tolerance_ppm: 2.5
    max_power_w: 0.5
    max_eirp_dbm: 32.14
    fsk4_deviation_hz: 945
    power_tolerance: [null, 0.2]
    identifier_bits: 48
    leakage: {offset_hz: 6250, half_width_hz: 2000, min_db: 40}
    spurious:
      - {within_hz: 62500, max_w: 2.5e-6, min_db: 40, either: true}
      - {max_w: 2.5e-6, min_db: 43, either: true}
    watts_are_eirp: true
    carrier_sense_dbm: -96
    timer: {kind: window, max_on_s: 60, min_off_s: 2, resends_unsensed: true}
  - {when: {eirp_dbm_at_most: 0}, tolerance_ppm: 12}
  - {when: {power_w_at_most: 0.01}, leakage: {min_db: null, max_w: 1.0e-6}, sensing_optional: true}
  - when: {power_w_at_most: 0.01, sensing: false}
    carrier_sense_dbm: null
    timer: {kind: duty, max_on_s: 1, span_s: 5}
  - {when: {power_w_above: 0.01, includes: "1"}, band_edge: {frequency_hz: 142920000, half_width_hz: 8000, max_w: 1.0e-6}}
  - {when: {power_w_above: 0.01, includes: "9"}, band_edge: {frequency_hz: 143000000, half_width_hz: 8000, max_w: 1.0e-6}}
  - {when: {power_w_above: 0.01, includes: "10"}, band_edge: {frequency_hz: 146920000, half_width_hz: 8000, max_w: 1.0e-6}}
  - {when: {power_w_above: 0.01, includes: "18"}, band_edge: {frequency_hz: 147000000, half_width_hz: 8000, max_w: 1.0e-6}}
