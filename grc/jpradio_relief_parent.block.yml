# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_relief_parent
label: Relief Parent
category: '[JP Radio]/Disaster relief'
flags: [python]
parameters:
- {id: sample_rate, label: Sample rate, dtype: real, default: '400000'}
- id: system
  label: Modem
  dtype: enum
  default: "'disaster-ofdm'"
  options: ["'disaster-ofdm'", "'disaster-qam'"]
  option_labels: [OFDM, Single-carrier QAM]
- {id: frequency_hz, label: Parent's frequency (Hz), dtype: real, default: 418e6}
- id: spacing_hz
  label: Spacing
  dtype: enum
  default: None
  options: [None, '150000', '300000', '600000']
  option_labels: [Single channel, 150 kHz, 300 kHz, 600 kHz]
- {id: identifier, label: Identifier, dtype: string, default: '1'}
- {id: children, label: Children, dtype: raw, default: "['A', 'B', 'C']"}
- {id: modulation, label: Fastest modulation, dtype: string, default: '', hide: part}
- id: sensing
  label: Carrier sense
  dtype: enum
  default: "'free'"
  options: ["'input'", "'free'"]
  option_labels: [From input, Assume free (simulation)]
- id: source
  label: Radio Source's ID
  dtype: string
  default: source
  hide: ${ 'all' if 'free' in sensing else 'none' }
- {id: full_scale_dbm, label: Full scale (dBm), dtype: real, default: float('nan')}
- {id: power_w, label: Rated power (W), dtype: real, default: '0', hide: part}
- {id: latency_s, label: Known delay (s), dtype: real, default: '0', hide: part}
- {id: lead_s, label: Lead of grants (s), dtype: real, default: '0.04', hide: part}
- {id: key_file, label: Key file, dtype: file_open, default: '', category: Key}
- {id: clock_tolerance_s, label: Clocks may differ by (s), dtype: real, default: '30', category: Key}
inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: send, optional: true}
outputs:
- {domain: stream, dtype: complex}
- {domain: message, id: received, optional: true}
- {domain: message, id: status, optional: true}
asserts:
- ${ 0 < len(identifier) <= 12 and set(identifier.lower()) <= set('0123456789abcdef') }
- ${ 417.5e6 < frequency_hz < 420e6 }
- ${ sample_rate >= 150e3 }
- ${ 0 < len(children) <= 15 }
- ${ 0.03 <= lead_s <= 1.5 }
templates:
  imports: from gnuradio import jpradio
  make: >-
    jpradio.relief_parent(${sample_rate}, ${system}, ${frequency_hz}, ${identifier},
    ${children}, ${full_scale_dbm}, spacing_hz=${spacing_hz}, power_w=${power_w},
    latency_s=${latency_s}, lead_s=${lead_s}, modulation=${modulation},
    sensing=${sensing},
    retune=lambda hz: getattr(self, ${source}).set_center_hz(hz),
    key_file=${key_file}, clock_tolerance_s=${clock_tolerance_s})
documentation: |
  The parent of a disaster-relief link. It invites the children whose identifiers are listed, shares
  out the time, chooses each one's modulation and power, and switches Ethernet frames between them all.

  Before it first sends, it tunes the named Radio Source to its own frequency and listens, which needs
  the full scale. The lead is the least time from a grant to its turn: it grows to suit the radios' delay.

  The input and the output are each about their own carrier: the parent sends at its frequency, and
  the children 37.4 MHz higher. The sample rate must be at least 4/3 of the spacing. The output has
  passed the transmit gate. It peaks at 3.6, which a Radio Sink must be told.

  send, received: Ethernet frames of 14 to 1518 bytes, as a TUNTAP PDU block has them.
  status: event (joined, left, or once a second state), partner, joined, send_mode, receive_mode,
  snr_db, level_dbm, range_km, and counts of bytes and of dropped and damaged frames.

  The frames are this project's own, and the link is not encrypted.

  With a key file, it signs all that it sends, and takes only what is signed and has not been heard
  before. status then also has the event refused, with reason and count. docs/transmit/keys.md explains keys.
file_format: 1
