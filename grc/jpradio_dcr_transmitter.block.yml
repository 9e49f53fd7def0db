# SPDX-License-Identifier: GPL-3.0-or-later
id: jpradio_dcr_transmitter
label: DCR Transmitter
category: '[JP Radio]/DCR'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: modulation
  label: Modulation
  dtype: enum
  default: '''4fsk'''
  options: ['''4fsk''', '''pi4qpsk''', '''rzssb''']
  option_labels: [4FSK, Pi/4-shift QPSK, RZ SSB]
- id: csm
  label: Call sign
  dtype: string
  default: '200000001'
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
  hide: part
- id: power_w
  label: Rated power (W)
  dtype: real
  default: '0'
  hide: part
- id: user_code
  label: User code
  dtype: int
  default: '0'
- id: maker
  label: Maker
  dtype: int
  default: '0'
  hide: part
- id: content
  label: Content
  dtype: enum
  default: '''voice'''
  options: ['''voice''', '''data''', '''uncoded''']
  option_labels: [Voice, Coded data, Uncoded data]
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
- ${ len(csm) == 9 and csm.isdigit() and csm[0] in '12' }
- ${ 0 <= user_code <= 511 }
- ${ 0 <= maker <= 127 }
- ${ queue_size >= 1 }
- ${ min(listen_s, blank_s, max_backoff_s, max_wait_s, max_stream_wait_s, power_w) >= 0 }
- ${ modulation != "'rzssb'" or content == "'voice'" }
- ${ jpradio.is_allowed('dcr', channel, power_w, band.strip("'")) }
templates:
  imports: from gnuradio import jpradio
  make: jpradio.dcr_transmitter(${sample_rate}, ${csm}, ${channel}, ${power_w}, ${sensing}, modulation=${modulation},
    user_code=${user_code}, maker=${maker}, content=${content}, band=${band}, continuous=${continuous},
    real_time=${real_time}, always_sense=${always_sense}, listen_s=${listen_s}, blank_s=${blank_s},
    max_backoff_s=${max_backoff_s}, max_wait_s=${max_wait_s}, max_stream_wait_s=${max_stream_wait_s},
    queue_size=${queue_size}, seed=${seed})
  callbacks:
  - set_channel(${channel})
  - set_user_code(${user_code})
documentation: |
  DCR Framer, a modulator and the Transmit Gate in one. The output is centred on the channel at
  a mean power of 1, with the tags tx_sob, tx_eob and channel.

  payload: a PDU for each call. A 4FSK frame holds four 9-byte AMBE+2 blocks, 20 bytes of coded
  data or 36 uncoded; a QPSK frame 32 bytes; RZ SSB takes floats at 8 kS/s. In the metadata,
  content overrides the setting, more=True keeps the call open for the next PDU, and time_s
  delays it.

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
