# 400 and 1200 MHz telemetry, telecontrol and data. Channels go by their MHz.
modulations: [4fsk, gfsk]
spacing_hz: 12500
runs:
  - {band: "426", count: 10, hz: [426025000, 426137500]}
  - {band: "426", spacing_hz: 25000, count: 4, hz: [426037500, 426112500]}
  - {band: "426", spacing_hz: 6250, count: 18, hz: [426028125, 426134375]}
  - {band: "429", count: 6, hz: [429175000, 429237500]}
  - {band: "429", spacing_hz: 6250, count: 11, hz: [429178125, 429240625]}
  - {band: "429", use: continuous, count: 40, hz: [429250000, 429737500]}
  - {band: "429", use: continuous, spacing_hz: 6250, count: 79, hz: [429246875, 429734375]}
  - {band: duplex, count: 10, hz: [429812500, 429925000], control: [429925000]}
  - {band: duplex, count: 10, hz: [449712500, 449825000], control: [449825000]}
  - {band: duplex, count: 5, hz: [449837500, 449887500], control: [449887500]}
  - {band: duplex, count: 5, hz: [469437500, 469487500], control: [469487500]}
  - {band: duplex, spacing_hz: 6250, count: 18, hz: [429815625, 429921875], control: [429921875]}
  - {band: duplex, spacing_hz: 6250, count: 18, hz: [449715625, 449821875], control: [449821875]}
  - {band: duplex, spacing_hz: 6250, count: 8, hz: [449840625, 449884375], control: [449884375]}
  - {band: duplex, spacing_hz: 6250, count: 8, hz: [469440625, 469484375], control: [469484375]}
  - {band: "1216", count: 80, hz: [1216006250, 1216993750], control: [1216006250, 1216018750, 1216506250, 1216518750]}
  - {band: "1216", spacing_hz: 25000, count: 40, hz: [1216012500, 1216987500], control: [1216012500, 1216512500]}
  - {band: "1216", spacing_hz: 50000, count: 21, hz: [1216000000, 1217000000], control: [1216000000]}
  - {band: "1252", count: 80, hz: [1252006250, 1252993750], control: [1252006250, 1252018750, 1252506250, 1252518750]}
  - {band: "1252", spacing_hz: 25000, count: 40, hz: [1252012500, 1252987500], control: [1252012500, 1252512500]}
  - {band: "1252", spacing_hz: 50000, count: 21, hz: [1252000000, 1253000000], control: [1252000000]}
limits:
  - obw_hz: 8500
    tolerance_ppm: 4
    max_power_w: 1
    max_eirp_dbm: 12.14
    power_tolerance: [-0.5, 0.2]
    leakage: {offset_hz: 12500, half_width_hz: 4250, min_db: 40}
    spurious: [{max_w: 2.5e-6}]
    carrier_sense_dbm: -96
    sense_falls_above_w: 0.01
    timer: {kind: each, max_on_s: 40, min_off_s: 2}
  - {when: {spacing_hz: 6250}, obw_hz: 5800, tolerance_ppm: 2, leakage: {offset_hz: 6250, half_width_hz: 2000}}
  - {when: {spacing_hz: 25000}, obw_hz: 16000, leakage: {offset_hz: 25000, half_width_hz: 8000}}
  - {when: {spacing_hz: 25000, occupied_hz_at_most: 12000}, tolerance_ppm: 10}
  - {when: {spacing_hz: 50000}, obw_hz: 32000, leakage: {offset_hz: 50000, half_width_hz: 16000}}
  - {when: {band: "426"}, max_power_w: 0.1, max_eirp_dbm: 2.14, carrier_sense_dbm: null}
  - when: {band: "426", telecontrol: true}
    timer: {kind: budget, max_on_s: 5, min_off_s: 2, span_s: 90, rest_share: 0.4}
  - {when: {use: continuous}, timer: null}
  - {when: {band: duplex, spacing_hz: 6250, power_w_at_most: 0.001}, timer: null}
  - {when: {band: ["1216", "1252"]}, carrier_sense_dbm: -100, power_tolerance: [-0.5, 0.5]}
  - {when: {band: ["1216", "1252"], spacing_hz: 12500}, tolerance_ppm: 2}
  - {when: {band: ["1216", "1252"], spacing_hz: 25000}, tolerance_ppm: 3}
  - {when: {band: ["1216", "1252"], eirp_dbm_at_most: 2.14}, timer: null}
  - {when: {band: "1216", frequency_hz_at_most: 1216500000}, timer: null}
  - {when: {band: "1252", frequency_hz_at_most: 1252500000}, timer: null}
  - when: {control: true}
    timer: {kind: each, max_on_s: 0.2, min_off_s: 2}
  - {when: {band: duplex}, duplex_offsets_hz: [19900000, 19600000]}
  - {when: {band: ["1216", "1252"]}, duplex_offsets_hz: [36000000]}
