# SPDX-License-Identifier: GPL-3.0-or-later
"""A device set up for a band: tuned beside it, at a rate that it supports."""

from .drivers import open_driver
from .models import Model, RadioError

# The share of a stream's rate that holds wanted signals, in ours and in a radio's.
USABLE = 0.8
# From the band's edge to the oscillator, whose leak and low-frequency noise stay outside.
_CLEARANCE_HZ = 40e3
_USUAL_RX_GAIN_DB = 32


def least_rate(sample_rate: float) -> float:
    """What a radio needs for a stream to lie wholly on one side of its oscillator."""
    return 2 * (USABLE * sample_rate + _CLEARANCE_HZ) / USABLE


class FrontEnd:
    """`ppm` is positive where the radio's oscillator runs fast."""

    def __init__(
        self,
        model: Model,
        transmits: bool,
        center_hz: float,
        sample_rate: float,
        gain_db: float | None,
        ppm: float,
        antenna: str,
        address: str,
    ) -> None:
        if transmits and not model.transmits:
            raise RadioError(f"{model.name} only receives")
        model.check_frequency(center_hz)
        self.model, self._scale = model, 1 + ppm * 1e-6
        self._beside_hz = USABLE * sample_rate / 2 + _CLEARANCE_HZ
        self.driver = open_driver(model, transmits, address)
        low_db, high_db = self.driver.gain_range()
        usual_db = low_db if transmits else min(max(_USUAL_RX_GAIN_DB, low_db), high_db)
        self.gain_db = self.checked_gain(usual_db if gain_db is None else gain_db)
        # A transmitter stays at its least until there is a burst.
        self.driver.set_gain(low_db if transmits else self.gain_db)
        if antenna:
            self.driver.set_antenna(antenna)
        rates = self.driver.rates()
        if not (fitting := [rate for rate in rates if rate >= least_rate(sample_rate)]):
            raise RadioError(
                f"{model.name} is too slow for {sample_rate / 1e3:g} kS/s beside its oscillator; "
                "ask for a narrower band"
            )
        self.rate = self.driver.set_rate(min(fitting))
        self.offset_hz = 0.0
        self.tune(center_hz)

    def checked_gain(self, gain_db: float) -> float:
        low_db, high_db = self.driver.gain_range()
        if not low_db <= gain_db <= high_db:
            raise RadioError(f"the gain of {self.model.name} is from {low_db:g} to {high_db:g} dB")
        return gain_db

    def tune(self, center_hz: float) -> None:
        """Afterwards, `center_hz` lies at `offset_hz` in the radio's samples."""
        self.model.check_frequency(center_hz)
        ranges_hz = self.driver.ranges_hz()
        for side in (-1, 1):
            tuned_hz = round((center_hz + side * self._beside_hz) / self._scale)
            if any(low <= tuned_hz <= high for low, high in ranges_hz):
                self.driver.tune(tuned_hz)
                self.offset_hz = center_hz / self._scale - tuned_hz
                return
        raise RadioError(f"{self.model.name} cannot tune to {center_hz / 1e6:.3f} MHz")
