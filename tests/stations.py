# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations of the packet link, joined without samples."""

import random

from gnuradio.jpradio.packet.bodies import fields_of
from gnuradio.jpradio.packet.endpoint import Endpoint
from gnuradio.jpradio.packet.packets import read_packet
from gnuradio.jpradio.packet.transceiver import timing_of
from gnuradio.jpradio.rules.gate import Burst, Gate, Policy

TICK_S = 0.01


class Net:
    """Each station has a real gate. A packet is lost at random, in a collision, or out of reach."""

    def __init__(self, rules, loss=0.0, seed=0, reach=lambda a, b: True):
        self.rules, self.loss, self.reach = rules, loss, reach
        self.random = random.Random(seed)
        self.gates, self.spans, self.aired = {}, {}, []
        self.ticks = 0

    def add(self, make_role, address, **options):
        policy = Policy(always_sense=True, seed=self.random.getrandbits(32))
        role = make_role(
            Endpoint(address, timing_of(self.rules, policy), seed=policy.seed, **options)
        )
        self.gates[role], self.spans[role] = Gate([self.rules], policy, TICK_S), []
        return role

    def hears(self, role, other):
        return self.reach(*sorted((role.endpoint.address, other.endpoint.address)))

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds / TICK_S)):
            on_air = [role for role, gate in self.gates.items() if gate.on_air]
            for role, gate in self.gates.items():
                busy = any(other is not role and self.hears(role, other) for other in on_air)
                role.endpoint.advance(TICK_S, busy)
                role.step(self.ticks * TICK_S)
                if not (gate.on_air or gate.waiting) and (packet := role.endpoint.take()):
                    air_s = role.endpoint.timing.packet_s(len(packet.body))
                    gate.offer(Burst(int(air_s / TICK_S) + 1, payload=packet))
                gate.begin_tick([-60 if busy else -130] * self.rules.channel.bonded)
                gate.end_tick()
            self.ticks += 1
            for role, gate in self.gates.items():
                while gate.outcomes:
                    self._finish(role, gate.outcomes.pop())
            if until():
                return True
        return False

    def _finish(self, role, outcome):
        role.endpoint.sent(outcome.reason)
        if outcome.event != "sent":
            return
        start, packet = outcome.burst.start, read_packet(outcome.burst.payload.to_bytes())
        self.spans[role].append((start * TICK_S, outcome.tick * TICK_S))
        self.aired.append((role, packet))
        rivals = [
            other
            for other, gate in self.gates.items()
            if other is not role
            and (gate.on_air or (self.spans[other] and self.spans[other][-1][1] > start * TICK_S))
        ]
        for other in self.gates:
            clear = not any(each is other or self.hears(other, each) for each in rivals)
            arrives = clear and self.hears(role, other) and self.random.random() >= self.loss
            if other is not role and arrives and other.endpoint.hear(packet):
                other.receive(packet, fields_of(packet))


def outputs(role, port):
    return [(meta, payload) for name, meta, payload in role.outputs if name == port]


def metas(role, port):
    return [meta for meta, _ in outputs(role, port)]
