# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_approach_alarm
label: Approach Alarm
category: '[JP Radio]/Animal'
flags:
- python
parameters:
- id: level_dbm
  label: Level (dBm)
  dtype: real
  default: '-90'
- id: hysteresis_db
  label: Hysteresis (dB)
  dtype: real
  default: '6'
- id: timeout_s
  label: Timeout (s)
  dtype: real
  default: '60'
inputs:
- domain: message
  id: calls
outputs:
- domain: message
  id: alarms
  optional: true
asserts:
- ${ hysteresis_db >= 0 }
- ${ timeout_s > 0 }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.approach_alarm(${level_dbm}, ${hysteresis_db}, ${timeout_s})
  callbacks:
  - set_level_dbm(${level_dbm})
documentation: |
  Says when a collar comes near, and when it has gone again.

  calls: the records of a Band Receiver that has its calibration, so that they hold level_dbm.

  alarms: the collar's record, with event "near" when it is first heard at the level or above, and
  "gone" when it is heard more than the hysteresis below it (reason "weak") or has been silent for
  the timeout (reason "silent"). The records are the block's only clock, so silence is noticed when
  the next one of any station arrives.

  Beacons are told apart by identifier, and plain pulses by frequency.
file_format: 1
