# SPDX-License-Identifier: GPL-3.0-or-later
"""One record for each transmission: where a call ends, and where it goes on."""

import numpy as np
import pytest
from faults import RATE, station, transmitted
from gnuradio.jpradio.systems.dcr import frames_4fsk as dcr
from signals import CSM, add, call_dibits, column, decode, discriminator, fsk4, noise


def voice(user_code, maker, frames=4):
    framer = dcr.CallFramer(CSM, user_code, maker)
    return list(framer.traffic(np.random.default_rng(user_code).bytes(36 * frames))), framer


def heard(samples, content="iq"):
    band = add(noise(len(samples) / RATE + 0.3, RATE), samples, 0.1, RATE, 20)
    return decode(
        discriminator(band, RATE) + 0j if content == "audio" else band, RATE, content=content
    )


@pytest.mark.parametrize("content", ["iq", "audio"])
@pytest.mark.parametrize("has_end", [False, True])
def test_twenty_stations_with_no_silence_between_and_no_call_sign_but_the_first(content, has_end):
    """All have one user code, so only the rhythm or an end frame can part them."""
    rng, parts = np.random.default_rng(1), []
    for index in range(20):
        samples = transmitted(call_dibits(CSM if index == 0 else station(rng), 5, end=has_end), rng)
        parts.append(samples[(index > 0) * (85 * 48 + rng.integers(300, 3500)) :])
    assert column(heard(np.concatenate(parts), content), "csm") == [CSM] + [None] * 19


def test_an_end_frame_closes_a_call_though_the_next_keeps_its_rhythm():
    frames, framer = voice(7, 0)
    dibits = np.concatenate([framer.opening(), *frames, framer.closing(), *frames])
    calls = heard(fsk4(dibits, RATE))
    assert (column(calls, "csm"), column(calls, "frames")) == ([CSM, None], [6, 4])


@pytest.mark.parametrize("other", [(8, 0), (7, 48)])
def test_another_user_code_or_maker_closes_a_call_once_confirmed(other):
    (frames, framer), (others, _) = voice(7, 0), voice(*other)
    calls = heard(fsk4(np.concatenate([framer.opening(), *frames, *others]), RATE))
    assert (column(calls, "csm"), column(calls, "frames")) == ([CSM, None], [5, 4])
    assert (calls[1]["user_code"], calls[1]["maker"]) == other
    for rest in (frames, []):
        (call,) = heard(fsk4(np.concatenate([framer.opening(), *frames, others[0], *rest]), RATE))
        assert (call["frames"], call["user_code"], call["maker"]) == (6 + len(rest), 7, 0)


@pytest.mark.parametrize(
    ("fade_s", "slip", "moved_hz", "calls"),
    [(2.0, 0, 0, 1), (2.6, 0, 0, 2), (1.5, 100, 0, 2), (1.5, 0, 300, 2)],
)
def test_a_fade_is_bridged_only_on_the_same_rhythm_and_carrier(fade_s, slip, moved_hz, calls):
    samples, first = fsk4(call_dibits(frames=50), RATE), round(0.55 * RATE)
    back = samples[first + round(fade_s * RATE) :]
    back = back * np.exp(2j * np.pi * moved_hz / RATE * np.arange(len(back)))
    records = heard(np.r_[samples[:first], np.zeros(round(fade_s * RATE) + slip), back])
    assert column(records, "csm") == [CSM, None][:calls]
