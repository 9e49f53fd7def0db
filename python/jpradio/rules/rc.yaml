# 2.4 GHz radio control of model and farm aircraft. The report gives the dwell and the sensing;
# the rest are the rules of low-power data systems, from a second-hand summary.
modulations: [gfsk]
ranges_hz: [[2400000000, 2483500000]]
spacings_hz: [1000000]
limits:
  - timer: {kind: dwell, max_on_s: 0.05}
    tolerance_ppm: 50
    max_gain_dbi: 12.14
    power_tolerance: [-0.8, 0.2]
  - when: {hopping: false}
    timer: null
    carrier_sense_dbm: -80
    senses_once: true
    max_power_w: 0.01
    assumed: the carrier-sense level
  - {when: {hopping: false}, assumed: "the power limit, which is unverified"}
