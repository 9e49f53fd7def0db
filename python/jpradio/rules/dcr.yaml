# Digital convenience radio. docs/transmit/rules.md explains the form of these tables.
modulations: [4fsk, pi4qpsk, rzssb]
spacing_hz: 6250
runs:
  - {band: dcr351, name: "{n}", first: 1, count: 70, hz: [351200000, 351631250], calling: [351287500]}
  - {band: dcr351, name: "{n}", first: 71, count: 12, hz: [351031250, 351100000]}
  - {band: dcr351, name: "S{n}", first: 1, count: 5, hz: [351168750, 351193750], use: air}
  - {band: dcr351, name: "S{n}", first: 6, count: 10, hz: [351106250, 351162500], use: air}
  - {band: dcr467, name: "{n}", first: 1, count: 65, hz: [467000000, 467400000]}
  - {band: dcr467, name: "{n}", first: 66, count: 10, hz: [465096875, 465153125]}
  - {band: dcr467, name: "D{n}", first: 1, count: 10, hz: [465034375, 465090625], use: repeater input}
  - {band: dcr467, name: "D{n}", first: 1, count: 10, hz: [468796875, 468853125], use: repeater output}
  - {band: dcr154, name: "{n}", first: 1, count: 19, hz: [154443750, 154556250]}
  - {band: dcr154, name: "{n}", first: 20, count: 9, hz: [154562500, 154612500], use: data}
limits:
  - obw_hz: 5800
    tolerance_ppm: 1.5
    max_power_w: 5
    power_tolerance: [-0.5, 0.2]
    leakage: {offset_hz: 6250, half_width_hz: 2000, min_db: 45}
    timer: {kind: continuous, max_on_s: 300, min_off_s: 60}
  - {when: {band: dcr351}, carrier_sense_dbm: -96}
  - {when: {modulation: [null, 4fsk]}, fsk4_deviation_hz: 945, symbol_rate_ppm: 5}
  - {when: {use: air}, max_power_w: 1}
  - {when: {use: data}, data_only: true}
  - when: {modulation: pi4qpsk}
    tolerance_ppm: 0.9
    leakage: {offset_hz: 6250, half_width_hz: 2400, min_db: 45}
    assumed: the width of the leakage band
  - when: {modulation: rzssb}
    leakage: {offset_hz: 6250, half_width_hz: 1700, min_db: 45}
    assumed: the width of the leakage band
  - {when: {band: dcr154}, tolerance_ppm: 2.5}
