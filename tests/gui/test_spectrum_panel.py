# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrum shows what was on the air, however short."""

import numpy as np
import pytest
from gnuradio import jpradio
from gnuradio.jpradio.gui import spectrum_panel


@pytest.mark.parametrize("start", range(0, 40000, 7000))
def test_a_burst_in_step_with_the_rows_is_in_every_row(qt, monkeypatch, start):
    panel, rows = jpradio.spectrum_panel(1e6), []
    monkeypatch.setattr(panel.widget, "later", lambda _, *what: rows.append(what[0]))
    panel._retune(panel._tuning)
    period = np.zeros(40000, np.complex64)
    period[start : start + 2000] = 1
    for step in range(200):
        monkeypatch.setattr(spectrum_panel.time, "monotonic", lambda step=step: 0.01 * step)
        panel._take(period[step % 4 * 10000 :][:10000], False)
    assert len(rows) > 20
    assert min(row.max() for row in rows[2:]) > -60
