# SPDX-License-Identifier: GPL-3.0-or-later
# What each argument of a block means. BLOCK.NAME overrules NAME. Labels, units, defaults and
# choices come from the definitions in grc/.
acknowledged: Whether each packet is acknowledged, and sent again if it is not.
address: Which device to use, if there are several, such as serial=3123A.
always_sense: Sense before every burst, even where the rules allow sending again without.
antenna: The radio's port, such as RX2. Leave it empty for the usual one.
antennas: How many antennas are combined, 1 or 2.
assign: Wait on a control channel, and move to a free channel for each call.
audio: The samples are an FM discriminator's output, in the real part.
call_tracker.audio: The frames were read from an FM discriminator's output.
auto_ppm: Measure the tuner's error from the calls. In Python, give ppm="auto".
average_s: The time over which each reading is averaged.
band: The band of a DCR channel, since the three bands use the same names. None is dcr351.
radio_panel.band: The band that is chosen at the start.
base: The identifier of the base station. Leave it empty to report to everyone.
bit_rate: The channel bits a second, to which Eb/N0 refers.
blank_s: >-
  How long the station ignores carrier sense after its own burst. Allow 10 ms plus the delay from
  the gate back to carrier sense, or 0.3 s on a real radio.
called: The identifier of the station to call. Leave it empty to call the group.
caller_name: The name that is sent, of up to 12 bytes of Shift_JIS. In Python it is name.
carrier_error_hz: How far the carrier is off.
center_hz: The radio frequency at the middle of the stream.
recording_source.center_hz: The recording's centre. 0 takes it from the file or its name.
channel: A name that `jpradio channels SYSTEM` lists, such as 15, S1, 2+3 or 429.25.
children: The identifiers of the stations that may join, as a list such as ['A', 'B'].
clip_db: Clip I and Q this far above the signal. A negative value cuts into it. None is off.
clock_tolerance_s: With a key, how far the stations' clocks may differ.
content: What the payload is. RZ SSB carries only voice.
continuous: Put out zeros between bursts, and not nothing. A block that takes carrier sense always does.
telecontrol_transmitter.continuous: &carrier Keep the carrier on, where the rules have no timer.
telemetry_station.continuous: *carrier
controller: The identifier of the one transmitter that is obeyed.
conversation: Apply a phone's limit of 180 s on a whole conversation, in place of 30 s on each call.
csm: The call sign, nine digits that start with 1 (licensed) or 2 (registered).
data_only: Refuse voice, as a data channel must.
delay_s: How long the samples are delayed.
deviation_hz: The deviation of the inner symbols. That of the outer ones is three times as much.
device: The sound card, such as plughw:1,0. Leave it empty for the usual one.
downloads: The identifiers of the terminals whose logs are fetched at the start.
dry_run: If the radio is not on air, discard the bursts and do not fail.
ebn0_db: The ratio of signal to noise, per channel bit. None adds no noise.
failsafe_us: The pulse widths that the servos get when the link is lost.
framing: Whose frames are sought.
frequency_hz: The middle of the hops, or the carrier of a link that does not hop.
relief_child.frequency_hz: &downlink The parent's carrier. The children send 37.4 MHz higher.
relief_parent.frequency_hz: *downlink
full_scale_dbm: >-
  The receiver's calibration, the power at the antenna that gives samples of size 1. With None or
  NaN, levels are unknown, and carrier sense reads as busy.
radio_source.full_scale_dbm: The receiver's calibration. This block only keeps it, for carrier sense.
gain_db: The radio's gain. None is 32 dB.
radio_sink.gain_db: The radio's gain. None is its least.
gain_dbi: The antenna's gain, with which the EIRP is checked.
gaussian: Shape the symbols with a Gaussian pulse, in place of the standard's filter.
group: The group to call, from 1 to 63. Group 0 is everyone.
gui_hint: Where Companion puts the panel in the window. In Python, use the attribute widget.
hold_s: How long it stays on a channel after a call, for the answer.
telecontrol_transmitter.hold_s: >-
  It falls silent unless the state is given again within this time. With 0 it repeats for ever.
hop_limit: How many times this station's packets may be relayed.
hopping: Whether radio control hops, or stays on one frequency.
hum_hz: The deviation that mains hum adds.
hysteresis_db: How far below the level a collar must fall before it has gone.
identifier: This station's identifier, of up to 12 hex digits.
phone_transmitter.identifier: For digital voice, this station's identifier, of up to 12 hex digits.
beacon_framer.identifier: &collar 12 hex digits, or 00 to 3F at an EIRP of 0.1 mW or less.
beacon_transmitter.identifier: *collar
rc_framer.identifier: &model This transmitter's identifier, of exactly 12 hex digits.
rc_transmitter.identifier: *model
community_framer.identifier: &device This station's maker and serial number, such as 127-0123456.
community_transmitter.identifier: *device
rc_receiver.identifier: The identifier of the one transmitter that is obeyed.
impulse_db: The height of each impulse above the signal.
impulses_per_s: How many impulses come in a second, at random times.
input_rate: The sample rate of the input.
interval_s: How much of the stream goes into each measurement.
key_file: A file with the shared key that authenticates frames. Leave it empty for none.
key_up_hz: How far the carrier is off at the start of a burst.
key_up_s: The time constant with which that error dies away.
keys: The keys of the metadata to show, with spaces between. Leave it empty for all.
latency_s: The known delay from the block's output round to an input, which the range leaves out.
lead_s: The least time from a grant to its turn, from 0.03 to 1.5 s. It grows to suit the radios.
level_dbm: The level from which a channel is busy.
approach_alarm.level_dbm: The level from which a collar is near.
levels_dbm: A row for each station, with the level at which it hears each station.
listen_s: How long a channel must read as free. The rules give no figure.
log: The log that the base may download, as bytes or the path of a file.
machine: The identifier of the machine that is commanded.
mains_hz: The frequency of the hum.
maker: The maker's number that goes in the control bits.
max_backoff_s: After a busy channel, it waits a random time up to this, counted while the channel is free.
max_stream_wait_s: How long a push-to-talk stream may wait before it is dropped.
max_wait_s: How long a packet may wait before it is dropped.
mix: Play all calls at once, and not one at a time.
modulation: The signal's modulation.
relief_parent.modulation: The fastest modulation that the parent may choose.
modulations: The modulations that are sought. An empty list is DCR's three.
name: The name that is sent. In Companion it is caller_name.
offset_hz: Where the carrier is expected, from the middle of the stream.
offsets_hz: The centre of each channel, from the middle of the stream.
on_air: Really transmit. A real radio sends nothing without it.
output_rate: The sample rate of the output.
overdue_s: How long a watched terminal may be silent before it is polled.
paced: Play a recording in real time, and not as fast as possible.
parent: The identifier of the only parent to join. Leave it empty for any.
partner: The identifier of the other station. Leave it empty for everyone.
phone_station.partner: With assign, the station that it calls. Leave it empty for everyone.
path: The recording, of any kind that `jpradio decode` reads.
peak: The size of the largest sample, which will nearly fill the converter.
plays: Whether the sound goes to a sound card. In Python, give device=None for no.
position: A fixed place to report, as latitude and longitude in decimal degrees.
power_w: The rated power, which selects the rules. Give 0 for the highest that they allow.
ppm: The tuner's error. It is positive if signals appear too low.
radio_sink.ppm: The oscillator's error. It is positive if the radio sends too high.
priority: The channels or call signs that cut in on other calls.
ptt: Whether the key is down at the start.
queue_size: How many bursts may wait. A packet of over 4 Mi samples holds up those behind it.
radio: The radio, such as usrp, hackrf, pluto, soapy:driver=NAME or file:PATH.
real_time: For a real radio. Readings of carrier sense that are late by the wall clock count as busy.
rc_receiver.real_time: &stall Also time out by the wall clock, in case the samples stall.
telecontrol_receiver.real_time: *stall
receive_center_hz: For duplex, the radio frequency at the middle of the second input. 0 is simplex.
relays: Whether it repeats other stations' packets.
repeat: Play a recording again and again.
repeat_s: How often the last state is sent again.
report_s: The time between reports. At 0 it only answers polls.
retries: How many times an unacknowledged packet is sent again.
retune: A function that tunes the parent's receiver, such as a radio_source's set_center_hz.
safe_state: The output at the start, at the end, and whenever the link is lost.
sample_format: The format of bare samples, such as cu8. Leave it empty to take it from the file.
sample_rate: The sample rate of the stream.
recording_source.sample_rate: The recording's sample rate. 0 takes it from the file or its name.
seed: The seed of its random numbers, for a run that repeats.
sensed_channel: The channel that a duplex phone senses. Leave it empty for the one that it receives on.
sensing: >-
  With 'input' it reads carrier sense. 'free' assumes a free channel, for simulation only. 'off',
  where offered, is for rules that need no sensing.
signal: The signal to make.
source: The ID of the Radio Source that the parent tunes. In Python, give retune.
spacing_hz: >-
  The width of the channel, where there are several. 0 or None takes the usual one, or the narrowest
  at that frequency.
spur_db: The level of a steady tone above the signal. None is off.
spur_offset_hz: Where that tone lies, from the middle of the stream.
squelch: Whether the audio is silenced while there is no carrier.
squelch_db: The carrier to noise ratio at which the squelch opens for FM.
symbol_rate: The symbols a second.
gfsk_demod.symbol_rate: The symbols a second. 0 is 2400 for packets, and 96000 for radio control.
sync_bursts: How many sync bursts open a transmission. 0 gives two before voice, and otherwise six.
system: The radio system.
band_receiver.system: The only system to seek. None seeks all that have a channel in the stream.
telecontrol: Apply the telecontrol timer of the 426 MHz band.
timeout_s: The longest time from the last command to the safe state.
approach_alarm.timeout_s: How long a collar may be silent before it has gone.
rc_transmitter.timeout_s: How long the last positions are repeated before the model is told to fail safe. 0 is for ever.
title: The heading of the panel.
tone: A CTCSS tone such as 88.5, or a DCS code such as D023N. Leave it empty for none.
track: An NMEA or GPX file, whose positions are reported by its own times.
user_code: The user code, from 1 to 511. 0 is none.
vocoder: The AMBE+2 decoder, as for the --vocoder of the commands.
volume: The gain of the sound, where 1 is normal.
vox_dbfs: The level of speech that keys the transmitter. None is off.
vox_hang_s: How long the key stays down after the speech.
watched: The identifiers of the terminals that are polled when they fall silent.
width_hz: The width of each channel.
beacon_demod.width_hz: The width of the band that is searched.
