# Digital convenience radio.
runs:
  - {band: dcr351, first: 1, count: 70, first_hz: 351200000}
  - {band: dcr351, first: 71, count: 12, first_hz: 351031250}
  - {band: dcr351, name: "S{}", first: 1, count: 5, first_hz: 351168750}
  - {band: dcr351, name: "S{}", first: 6, count: 10, first_hz: 351106250}
  - {band: dcr467, first: 1, count: 65, first_hz: 467000000}
  - {band: dcr467, first: 66, count: 10, first_hz: 465096875}
  - {band: dcr467, name: "D{}", first: 1, count: 10, first_hz: 465034375}
  - {band: dcr467, name: "D{}", first: 1, count: 10, first_hz: 468796875}
  - {band: dcr154, first: 1, count: 28, first_hz: 154443750}
