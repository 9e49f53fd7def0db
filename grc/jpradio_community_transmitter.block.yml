# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_community_transmitter
label: Community Transmitter
category: '[JP Radio]/150 MHz'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: identifier
  label: Device ID
  dtype: string
  default: 127-0000001
- id: channel
  label: Channel
  dtype: string
  default: '18'
  options: ['1', '2', '3', '4', '5', '6', '7', '8', '9', '10', '11', '12', '13', '14', '15', '16',
    '17', '18']
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: called
  label: Addressee
  dtype: string
  default: ''
  hide: ${ 'none' if called else 'part' }
- id: group
  label: Group
  dtype: int
  default: '0'
- id: caller_name
  label: Caller's name
  dtype: string
  default: ''
- id: sync_bursts
  label: Sync bursts
  dtype: int
  default: '0'
  hide: part
- id: sensing
  label: Carrier sense
  dtype: enum
  default: '''input'''
  options: ['''input''', '''free''', '''off''']
  option_labels: [From input, Assume free (simulation), Off (where allowed)]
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
- label: levels
  domain: stream
  dtype: float
  vlen: ${ len(set(channel.replace(',', '+').replace(' ', '').split('+'))) }
  hide: ${ sensing != "'input'" }
- domain: message
  id: payload
  optional: false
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
- ${ all(0 < len(m) < 4 and 0 < len(s) < 8 and (m + s).isdigit() and int(m + s) > 0 and int(m)
  < 128 and int(s) < 2**21 for m, _, s in (identifier.partition('-'), (called or '1-1').partition('-')))
  }
- ${ 0 <= group <= 63 }
- ${ len(caller_name.encode('cp932', 'replace')) <= 12 }
- ${ 0 <= sync_bursts <= 25 }
- ${ queue_size >= 1 }
- ${ min(listen_s, blank_s, max_backoff_s, max_wait_s, max_stream_wait_s, power_w) >= 0 }
- ${ jpradio.is_allowed('community', channel, power_w) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.community_transmitter(${sample_rate}, ${identifier}, ${channel}, ${power_w}, ${sensing},
    called=${called}, group=${group}, name=${caller_name}, sync_bursts=${sync_bursts}, continuous=${continuous},
    real_time=${real_time}, always_sense=${always_sense}, listen_s=${listen_s}, blank_s=${blank_s},
    max_backoff_s=${max_backoff_s}, max_wait_s=${max_wait_s}, max_stream_wait_s=${max_stream_wait_s},
    queue_size=${queue_size}, seed=${seed})
  callbacks:
  - set_channel(${channel})
  - set_group(${group})
documentation: |
  Digital community radio (ARIB STD-T99 Annex 2): a framer, the 4FSK modulator and the Transmit
  Gate in one. The output is centred on the channel at a mean power of 1, with the tags tx_sob,
  tx_eob and channel. Band Receiver is its receiver.

  payload: a PDU for each transmission. Its bytes are 9-byte voice blocks, or none for a
  position report. The metadata may give message (voice, position, location_request,
  remote_tx_request or device_id_request), called, group, name, emergency, call_control,
  latitude, longitude, altitude_m, fix_utc, speed_m_s and course_deg. more=True keeps a voice
  call open for the next PDU, and time_s delays it.

  IDs look like 127-0123456. With no addressee it calls the group; group 0 is everyone. The name
  is up to 12 bytes of Shift_JIS. Sync bursts 0 means two before voice and otherwise six.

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
