# SPDX-License-Identifier: GPL-3.0-or-later
"""For fuzz.py: frames of nonsense with good CRCs, which get past the modems to the deframers."""

import random
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio.jpradio import _native
from gnuradio.jpradio._types import Samples
from gnuradio.jpradio.cli import main
from gnuradio.jpradio.frames import fsk4
from gnuradio.jpradio.frames.bits import to_bits
from gnuradio.jpradio.packet import frames as link
from gnuradio.jpradio.packet.bodies import fields_of
from gnuradio.jpradio.packet.endpoint import Endpoint, Timing
from gnuradio.jpradio.packet.packets import read_packet
from gnuradio.jpradio.packet.waveform import Waveform
from gnuradio.jpradio.systems.dcr import frames_pi4qpsk
from gnuradio.jpradio.systems.rc import frames as rc
from gnuradio.jpradio.systems.relief import frames as relief
from gnuradio.jpradio.systems.relief.child import Child
from gnuradio.jpradio.systems.relief.mac import Arrival
from gnuradio.jpradio.systems.relief.modem import ReliefModem
from gnuradio.jpradio.systems.relief.parent import Parent
from gnuradio.jpradio.systems.tracker.base import Base
from gnuradio.jpradio.systems.tracker.terminal import Terminal
from gnuradio.jpradio.transmit.bursts import fsk_modulator, whole_burst

RICHES = [0x08, 0x20, 0x28, 0x40, 0x42, 0x44, 0x46, 0x48, 0x4A, 0x50, 0x56]


def number(rng: random.Random, bits: int) -> int:
    """Fields are seldom even in their values, so zeros, ones and small numbers come often."""
    return rng.choice(
        [0, (1 << bits) - 1, rng.getrandbits(min(bits, 4)), *[rng.getrandbits(bits)] * 3]
    )


def some_bytes(rng: random.Random, count: int) -> bytes:
    return bytes(number(rng, 8) for _ in range(count))


def dcr_or_community(rng: random.Random) -> Samples:
    frames, maker = [fsk4.PREAMBLE], number(rng, 7)
    for _ in range(rng.randint(1, 16)):
        sacch = number(rng, 3) << 23 | number(rng, 5) << 18 | number(rng, 11) << 7 | maker
        fields = (fsk4.code_block(some_bytes(rng, 10)) for _ in range(2))
        rich = rng.choice([*RICHES, rng.getrandbits(7)])
        frames.append(fsk4.build_frame(rich, sacch, *fields, rng.choice([None, 0])))
    return whole_burst(fsk_modulator("4fsk", 24000, 2400), frames)


def pi4qpsk(rng: random.Random) -> Samples:
    framer = frames_pi4qpsk.CallFramer(200_000_000, number(rng, 9))
    frames = [framer._frame(number(rng, 3), some_bytes(rng, 32)) for _ in range(rng.randrange(9))]
    frames.insert(rng.randint(0, len(frames)), framer.opening())
    return whole_burst(_native.Pi4qpskModulator(24000), frames)


def packets(rng: random.Random) -> Samples:
    """A base and a terminal also act on each."""
    timing = Timing(lambda _: 0.1, 842, 0.1)
    roles = (
        Base(Endpoint(1, timing, relays=True), [2], 1, [2]),
        Terminal(Endpoint(1, timing), 2, 1, log=bytes(3000)),
    )
    frames = []
    for _ in range(rng.randint(1, 6)):
        body, is_keyed = (
            some_bytes(rng, rng.choice([0, 1, 4, 12, 14, 15, 28, 40])),
            rng.random() < 0.2,
        )
        head = number(rng, 2) << 46 | rng.randrange(12) << 40 | number(rng, 10) << 30
        head |= rng.choice([len(body)] * 9 + [number(rng, 10)]) << 20 | number(rng, 20)
        data = head.to_bytes(6, "big") + (2 << 48 | 1).to_bytes(12, "big") + body
        data += zlib.crc32(data).to_bytes(4, "big")
        parts = [data[at : at + 27] for at in range(0, len(data), 27)]
        for at, part in enumerate(parts):
            flags = (rng.random() < 0.15, at == 0, len(parts) - 1 - at)
            flags = rng.choice([flags] * 9 + [(True, at == 0, number(rng, 5))])
            frames.append(link.Frame("tracker", *flags, part, is_keyed))
        for role in roles if (packet := read_packet(data, is_keyed)) else ():
            if role.endpoint.hear(packet):
                role.receive(packet, fields_of(packet))
            role.step(role.now_s + 1)
            if sent := role.endpoint.take():
                sent.frames("tracker")
                role.endpoint.sent()
    return Waveform("tracker", "4fsk", 6250).samples(frames, 24000)


def radio_control(rng: random.Random) -> Samples:
    bursts, identifier = [], number(rng, 48)
    for _ in range(rng.randint(1, 12)):
        is_keyed = rng.random() < 0.6
        body = (((1 + is_keyed) << 4 | number(rng, 3)) << 8 | number(rng, 8)) << 48 | identifier
        for _ in range(8 if is_keyed else 12):
            body = body << 11 | number(rng, 11)
        body = body << 60 | number(rng, 60) if is_keyed else body
        frame = link.coded_frame(to_bits(rc._with_crc(body, is_keyed), 227), "gfsk")
        samples = whole_burst(fsk_modulator("gfsk", 1e6, 96000), [link.preamble("gfsk"), frame])
        bursts.append(np.pad(samples, (0, 10000 - len(samples))))
    return np.concatenate(bursts)


def relief_bursts(rng: random.Random) -> Samples:
    """A parent and a child also act on each."""
    modem = ReliefModem("disaster-qam", 150_000, 300e3)
    stations, bursts = (Parent(modem, 1, [2], seed=0), Child(modem, 2)), []
    for count in range(rng.randint(1, 12)):
        payload = b""
        for _ in range(rng.randint(1, 3)):
            entries = [
                b"\x1f" + some_bytes(rng, 2) + (2).to_bytes(6, "big"),
                bytes([16 + number(rng, 4)]) + some_bytes(rng, 8),
            ]
            body = rng.choice(
                [some_bytes(rng, 5), some_bytes(rng, 2) + b"".join(rng.choices(entries, k=2))]
            )
            control = bytes([rng.randrange(5), 0, 0, 0, 0, 0, rng.randint(1, 2), 0, count]) + body
            kind, message = rng.choice([(2, control)] * 3 + [(number(rng, 2), some_bytes(rng, 20))])
            flags = (rng.random() < share for share in (0.9, 0.9, 0.1))
            payload += relief.segment(kind, relief.with_check(message), *flags)
        bursts.append(modem.burst(0, payload))
        for mac in stations:
            for sending in mac.due(0.04 * count, 0.04 * (count + 1)):
                modem.burst(sending.mcs, sending.payload)
            place = (stations[0]._network, rng.randrange(2), rng.randrange(3))
            mac.hear(Arrival(0.04 * count, *place, payload, rng.uniform(-5, 60)))
            mac.offer(bytes(1500))
            mac.state()
    return np.concatenate(bursts)


# Each with its sample rate and centre.
KINDS: dict[str, tuple[Callable[[random.Random], Samples], str, str]] = {
    "dcr": (dcr_or_community, "24k", "351.2875M"),
    "community": (dcr_or_community, "24k", "142.934375M"),
    "pi4qpsk": (pi4qpsk, "24k", "351.2875M"),
    "packet": (packets, "24k", "146.934375M"),
    "rc": (radio_control, "1M", "2440M"),
    "relief": (relief_bursts, "300k", "418M"),
}


def hear(kind: str, rng: random.Random, folder: Path) -> None:
    make, rate, center = KINDS[kind]
    samples = np.pad(make(rng), 2000)
    samples += 0.01 * np.random.default_rng(0).standard_normal(2 * len(samples), "f").view("F")
    samples.tofile(path := folder / "x.cf32")
    outputs = [[], ["--csv"], ["--json"], ["--stations"], ["--voice", f"{folder}/voice"]]
    outputs += [["--gpx", f"{folder}/x.gpx", "--map", f"{folder}/x.html", "--here", "35,139"]]
    main(["decode", str(path), "--rate", rate, "--center", center, *rng.choice(outputs)])
