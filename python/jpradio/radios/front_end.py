# SPDX-License-Identifier: GPL-3.0-or-later
"""A device set up for a band: tuned beside it, at a rate that it supports."""

from contextlib import ExitStack, closing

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


def fastest_rate(model: Model, address: str) -> float:
    """To receive. A radio of no known model is opened, and asked."""
    if model.rates:
        return max(model.rates)
    with closing(open_driver(model, False, address)) as driver:
        return max(driver.rates(), default=0)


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
        self.model, self.scale, self._transmits = model, 1 + ppm * 1e-6, transmits
        self._beside_hz = USABLE * sample_rate / 2 + _CLEARANCE_HZ
        self.offset_hz = self.tuned_hz = 0.0
        with ExitStack() as on_failure:
            driver = on_failure.enter_context(closing(open_driver(model, transmits, address)))
            self.driver = driver
            low_db, high_db = driver.gain_range()
            usual_db = low_db if transmits else min(max(_USUAL_RX_GAIN_DB, low_db), high_db)
            self.gain_db = usual_db if gain_db is None else gain_db
            if not low_db <= self.gain_db <= high_db:
                raise RadioError(f"the gain of {model.name} is from {low_db:g} to {high_db:g} dB")
            # A transmitter stays at its least until there is a burst.
            driver.set_gain(low_db)
            if antenna:
                driver.set_antenna(antenna)
            self.rate = self._set_rate(sample_rate)
            self.tune(center_hz)
            if not transmits:  # Last, since the gain that a tuner has depends on the band.
                driver.set_gain(self.gain_db)
            on_failure.pop_all()

    def _set_rate(self, sample_rate: float) -> float:
        needed = least_rate(sample_rate)
        if not self._transmits and sample_rate <= max(self.driver.rates(), default=0) < needed:
            # The oscillator's leak is then in the middle of the stream, as in most recordings.
            needed, self._beside_hz = sample_rate, 0
        if not (fitting := [rate for rate in self.driver.rates() if rate >= needed]):
            raise RadioError(
                f"{self.model.name} is too slow for {sample_rate / 1e3:g} kS/s beside its "
                "oscillator; ask for a narrower band"
            )
        return self.driver.set_rate(min(fitting), needed)

    def correct(self, center_hz: float, ppm: float) -> None:
        """For another error of the oscillator, which stays where it is."""
        if not abs(ppm) <= 1000:
            raise ValueError("the oscillator's error must be within 1000 ppm")
        self.scale = 1 + ppm * 1e-6
        self.offset_hz = center_hz / self.scale - self.tuned_hz

    def tune(self, center_hz: float) -> None:
        """Afterwards, `center_hz` lies at `offset_hz` in the radio's samples."""
        self.model.check_frequency(center_hz)
        ranges_hz = self.driver.ranges_hz()
        for side in (-1, 1):
            tuned_hz = round((center_hz + side * self._beside_hz) / self.scale)
            if any(low <= tuned_hz <= high for low, high in ranges_hz):
                self.driver.tune(tuned_hz)
                self.tuned_hz, self.offset_hz = tuned_hz, center_hz / self.scale - tuned_hz
                return
        spans = " and ".join(f"{low / 1e6:g} to {high / 1e6:g}" for low, high in ranges_hz)
        raise RadioError(f"{self.model.name} tunes from {spans} MHz, not {center_hz / 1e6:.3f}")
