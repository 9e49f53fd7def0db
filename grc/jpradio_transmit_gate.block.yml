# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_transmit_gate
label: Transmit Gate
category: '[JP Radio]/Channels'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: system
  label: System
  dtype: enum
  default: '''dcr'''
  options: ['''dcr''', '''tracker''', '''community''', '''animal''', '''phone''', '''telemetry''',
    '''rc''', '''disaster-ofdm''', '''disaster-qam''']
  option_labels: [dcr, tracker, community, animal, phone, telemetry, rc, disaster-ofdm, disaster-qam]
- id: channel
  label: Channel
  dtype: string
  default: '15'
  options: ['1', '2', '3', '4', '5', '6', '7', '8', '9', '10', '11', '12', '13', '14', '15', '16',
    '17', '18', '19', '20', '21', '22', '23', '24', '25', '26', '27', '28', '29', '30']
- id: band
  label: DCR band
  dtype: enum
  default: None
  options: [None, '''dcr467''', '''dcr154''']
  option_labels: [351 MHz, 467 MHz, 154 MHz]
  hide: ${ 'part' if system == "'dcr'" else 'all' }
- id: spacing_hz
  label: Spacing (Hz)
  dtype: real
  default: '0'
  hide: part
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: sensing
  label: Carrier sense
  dtype: enum
  default: '''input'''
  options: ['''input''', '''free''', '''off''']
  option_labels: [From input, Assume free (simulation), Off (where allowed)]
- id: telecontrol
  label: Telecontrol
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Use
  hide: part
- id: conversation
  label: 180 s conversation
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Use
  hide: part
- id: hopping
  label: Hopping
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Use
  hide: part
- id: continuous
  label: Zeros when idle
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Gate
  hide: part
- id: real_time
  label: Real radio
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Gate
  hide: part
- id: always_sense
  label: Always sense
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  category: Gate
  hide: part
- id: listen_s
  label: Listen (s)
  dtype: real
  default: '0.005'
  category: Gate
  hide: part
- id: blank_s
  label: Blanking (s)
  dtype: real
  default: '0.015'
  category: Gate
  hide: part
- id: max_backoff_s
  label: Back-off up to (s)
  dtype: real
  default: '0.1'
  category: Gate
  hide: part
- id: max_wait_s
  label: Packet waits (s)
  dtype: real
  default: '10'
  category: Gate
  hide: part
- id: max_stream_wait_s
  label: Stream waits (s)
  dtype: real
  default: '1'
  category: Gate
  hide: part
- id: queue_size
  label: Queue size
  dtype: int
  default: '32'
  category: Gate
  hide: part
- id: seed
  label: Back-off seed
  dtype: raw
  default: None
  category: Gate
  hide: part
inputs:
- label: bursts
  domain: stream
  dtype: complex
- label: levels
  domain: stream
  dtype: float
  vlen: ${ len(set(channel.replace(',', '+').replace(' ', '').split('+'))) }
  hide: ${ sensing != "'input'" }
outputs:
- domain: stream
  dtype: complex
- domain: message
  id: status
  optional: true
- domain: message
  id: state
  optional: true
asserts:
- ${ sample_rate >= 8e3 }
- ${ queue_size >= 1 }
- ${ min(listen_s, blank_s, max_backoff_s, max_wait_s, max_stream_wait_s, power_w) >= 0 }
- ${ jpradio.is_allowed(system.strip("'"), channel, power_w, band.strip("'")) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.transmit_gate(${sample_rate}, ${system}, ${channel}, ${power_w}, ${sensing}, band=${band
    if system == "'dcr'" else None}, spacing_hz=${spacing_hz}, telecontrol=${telecontrol}, conversation=${conversation},
    hopping=${hopping}, continuous=${continuous}, real_time=${real_time}, always_sense=${always_sense},
    listen_s=${listen_s}, blank_s=${blank_s}, max_backoff_s=${max_backoff_s}, max_wait_s=${max_wait_s},
    max_stream_wait_s=${max_stream_wait_s}, queue_size=${queue_size}, seed=${seed})
  callbacks:
  - set_channel(${channel})
documentation: |
  Lets bursts through only when, and for as long as, the system's rules allow.

  bursts: a packet_len tag starts a packet, which is queued and sent whole or dropped. Anything
  else is a push-to-talk stream up to tx_eob, which is ramped down at the time limit. Optional
  tags at the start: id, time_s (not before) and frequency_hz (of a hop).

  out: the bursts with zeros between, tagged tx_sob, tx_eob and channel.

  Channel: a channel, a bonded set such as 2+3, or a list such as 1+2,2+3. Of a list, each burst
  takes the first that is free.

  Carrier sense: "From input" needs the levels of a Channel Sense block with the same channel;
  they are also the gate's clock, so the output is continuous. "Assume free" is for files and
  simulation. "Off" is refused where the rules demand sensing.

  status: a PDU for each burst, with event (sent, cut or dropped), reason, id, time_s,
  duration_s and channel.

  Rated power 0 means the most allowed. Blanking must cover 10 ms plus the latency from this
  block's output back to its levels. Set "Real radio" in front of hardware: late or missing
  readings then count as busy.

  state: a PDU whenever the gate becomes idle, goes on the air, or waits for another reason. The
  channel can be changed while it runs, to one with the same rules; move Channel Sense and the
  signal with it.
file_format: 1
