# 2.4 GHz radio control of model and farm aircraft. The report gives no raster or limits.
modulations: [gfsk]
ranges_hz: [[2400000000, 2483500000]]
spacings_hz: [1000000]
limits:
  - timer: {kind: dwell, max_on_s: 0.05}
  - when: {hopping: false}
    timer: null
    carrier_sense_dbm: -80
    senses_once: true
    assumed: the carrier-sense level
