# SPDX-License-Identifier: GPL-3.0-or-later
"""A relief parent and its children, joined sample by sample with no scheduler."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..._types import Samples
from ...frames.position import LIGHT_KM_A_SECOND
from ...packet.authentication import Authenticator
from ...simulation import channel
from ...simulation.channel import NOISE_DBM_A_HZ
from ...transmit.bursts import shifted
from .blocks import pair_rules
from .child import Child
from .mac import Mac
from .modem import ReliefModem, least_rate
from .parent import Parent
from .transceiver import ReliefRadio


@dataclass(eq=False)
class Site:
    radio: ReliefRadio
    level_dbm: float = -80  # Of the path to the parent, either way and at full power
    km: float = 0
    offset_hz: float = 0
    queues_s: float = 0  # What radios add to the delay, either way
    sent: Samples = field(default_factory=lambda: np.zeros(0, np.complex64))
    frames: list[bytes] = field(default_factory=list)

    @property
    def mac(self) -> Mac:
        return self.radio.mac


class ReliefNet:
    """Full scale is 0 dBm. The air delays by two steps, of which the stations know."""

    def __init__(
        self,
        system: str,
        spacing_hz: int,
        children: list[int],
        modulation: str | None = None,
        seed: int = 0,
        most_queues_s: float = 0,
        authenticator: Authenticator | None = None,
    ) -> None:
        self._most_queues_s = most_queues_s
        self.rate, self.now_s = least_rate(spacing_hz), 0.0
        self._rules = pair_rules(system, 418e6, spacing_hz, None)
        self._modem = ReliefModem(system, spacing_hz)
        self._step, self._rng = round(self.rate / 100), np.random.default_rng(seed)
        top_mcs = self._modem.mcs_named(modulation) if modulation else None
        self.parent = self.site(
            Parent(self._modem, 1, children, 0.04, top_mcs, seed, authenticator)
        )
        self.children: list[Site] = []

    def site(self, mac: Mac, level_dbm: float = -80, km: float = 0, offset_hz: float = 0) -> Site:
        rules = self._rules[isinstance(mac, Child)]
        radio = ReliefRadio(mac, self._modem, rules, self.rate, 0, 0.01 - 1 / self.rate, 0)
        past = np.zeros(3 * self._step + round(self._most_queues_s * self.rate), np.complex64)
        return Site(radio, level_dbm, km, offset_hz, sent=past)

    def add(
        self,
        identifier: int,
        level_dbm: float = -80,
        km: float = 0,
        hz: float = 0,
        authenticator: Authenticator | None = None,
    ) -> Site:
        child = Child(self._modem, identifier, None, authenticator)
        self.children.append(self.site(child, level_dbm, km, hz))
        return self.children[-1]

    def run(self, seconds: float, each_step: Callable[[], object] = lambda: None) -> None:
        for _ in range(round(100 * seconds)):
            each_step()
            heard = {site: self._path(self.parent, site, 1) for site in self.children}
            uplink = [self._path(site, site, -1) for site in self.children]
            for site, samples in [*heard.items(), (self.parent, np.sum(uplink, axis=0))]:
                self._step_site(site, samples)
            self.now_s += 0.01

    def _path(self, sender: Site, child: Site, sign: int) -> Samples:
        delay = round((child.km / LIGHT_KM_A_SECOND + child.queues_s) * self.rate)
        first = len(sender.sent) - 2 * self._step - delay
        samples = sender.sent[first : first + self._step] * 10 ** (child.level_dbm / 20)
        return shifted(samples, sign * child.offset_hz, self.rate, round(self.now_s * self.rate))

    def _step_site(self, site: Site, samples: Samples) -> None:
        heard = channel.noise(self._step, 10 ** (NOISE_DBM_A_HZ / 10) * self.rate, self._rng)
        heard += samples
        out = site.radio.step(heard)[0]
        site.sent = np.concatenate([site.sent[self._step :], out])
        site.frames += [payload for port, _, payload in site.mac.outputs if port == "received"]
        site.mac.outputs.clear()
