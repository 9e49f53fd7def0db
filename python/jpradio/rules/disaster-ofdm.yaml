# 400 MHz relief links of telecom carriers. There is no raster. Children send 37.4 MHz above
# the parent, so the parent's 417.5-420 MHz shrinks to where both of a pair fit.
modulations: [bpsk, qpsk, qpsk34, 16qam, 16qam34, 64qam] # On the carriers; our own choice
ranges_hz: [[417512500, 419962500], [454912500, 457362500]]
spacings_hz: [300000, 600000]
limits:
  - obw_hz: 285000
    tolerance_ppm: 3
    max_power_w: 40
    max_gain_dbi: 12
    power_tolerance: [-0.5, 0.2]
    leakage: {offset_hz: 300000, half_width_hz: 142500, min_db: 37}
    spurious: [{within_hz: 750000, min_db: 60, max_w: 0.001}, {min_db: 60}]
    assumed: that "near the carrier" means within 2.5 spacings
  - when: {bonded: 2}
    obw_hz: 570000
    leakage: {offset_hz: 600000, half_width_hz: 285000}
    spurious: [{within_hz: 1500000, min_db: 60, max_w: 0.001}, {min_db: 60}]
