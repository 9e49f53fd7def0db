# Digital low-power community radio: the tracker's rules, at half the power and unbonded.
modulations: [4fsk]
spacing_hz: 6250
runs:
  - {band: "142", name: "{n}", first: 1, count: 9, hz: [142934375, 142984375]}
  - {band: "146", name: "{n}", first: 10, count: 9, hz: [146934375, 146984375]}
limits_of: tracker
limits:
  - {max_power_w: 0.5, fsk4_deviation_hz: 945}
