# 400 MHz low-power radiotelephone. Channels that radios do not name go by their MHz.
modulations: [fm, 4fsk]
spacing_hz: 12500
runs:
  - {band: "422", use: simplex, name: "b{n:02}", first: 1, count: 11, hz: [422050000, 422175000]}
  - {band: "422", use: simplex, count: 1, hz: [422187500, 422187500], control: [422187500]}
  - {band: "422", use: simplex, name: "L{n:02}", first: 1, count: 9, hz: [422200000, 422300000]}
  - {band: "421", use: duplex A, count: 19, hz: [421575000, 421800000], control: [421800000]}
  - {band: "440", use: duplex A, count: 19, hz: [440025000, 440250000], control: [440250000]}
  - {band: "421", use: duplex B, count: 9, hz: [421812500, 421912500]}
  - {band: "440", use: duplex B, count: 9, hz: [440262500, 440362500]}
  - {band: "413", use: work site, count: 72, hz: [413700000, 414143750], step_hz: 6250}
  - {band: "454", use: work site, count: 24, hz: [454050000, 454193750], step_hz: 6250}
  - {band: "422", use: simplex, spacing_hz: 6250, count: 23, hz: [422053125, 422190625], control: [422184375, 422190625]}
  - {band: "422", use: simplex, spacing_hz: 6250, count: 17, hz: [422196875, 422296875]}
  - {band: "421", use: duplex A, spacing_hz: 6250, count: 37, hz: [421578125, 421803125], control: [421796875, 421803125]}
  - {band: "440", use: duplex A, spacing_hz: 6250, count: 37, hz: [440028125, 440253125], control: [440246875, 440253125]}
  - {band: "421", use: duplex B, spacing_hz: 6250, count: 17, hz: [421809375, 421909375]}
  - {band: "440", use: duplex B, spacing_hz: 6250, count: 17, hz: [440259375, 440359375]}
limits:
  - obw_hz: 8500
    tolerance_ppm: 4
    max_power_w: 0.01
    max_eirp_dbm: 12.14
    power_tolerance: [-0.5, 0.2]
    leakage: {offset_hz: 12500, half_width_hz: 4250, min_db: 40}
    spurious: [{max_w: 2.5e-6}]
    carrier_sense_dbm: -96
    timer: {kind: each, max_on_s: 30, min_off_s: 2}
  - when: {spacing_hz: 6250}
    obw_hz: 5800
    tolerance_ppm: 2
    leakage: {offset_hz: 6250, half_width_hz: 2000}
    modulations: [4fsk]
  - {when: {spacing_hz: 6250, use: duplex B}, max_power_w: 0.1, max_eirp_dbm: 22.14}
  - {when: {conversation: true}, timer: {kind: window, max_on_s: 180, min_off_s: 2}}
  - {when: {control: true}, timer: {kind: each, max_on_s: 0.5, min_off_s: 2}}
  - {when: {use: [duplex A, duplex B], power_w_at_most: 0.001}, may_sense_own_frequency: true}
  - {when: {use: [duplex A, work site], power_w_at_most: 0.001}, timer: null}
  - {when: {use: work site}, max_power_w: 0.001, max_eirp_dbm: 2.14, carrier_sense_dbm: null, modulations: [fm]}
