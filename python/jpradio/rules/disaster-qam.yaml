# 400 MHz relief links of public services, in the same bands as disaster-ofdm.
modulations: [qpsk, 16qam, 64qam]
ranges_hz: [[417512500, 419962500], [454912500, 457362500]]
spacings_hz: [150000, 300000]
limits:
  - obw_hz: 125000
    tolerance_ppm: 3
    max_power_w: 10
    max_gain_dbi: 12
    power_tolerance: [-0.5, 0.2]
    leakage: {offset_hz: 150000, half_width_hz: 62500, min_db: 37}
    spurious: [{max_w: 2.5e-5}]
  - {when: {bonded: 2}, obw_hz: 250000, leakage: {offset_hz: 300000, half_width_hz: 125000}}
