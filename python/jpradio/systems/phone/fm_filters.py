# SPDX-License-Identifier: GPL-3.0-or-later
"""The FM receiver's elliptic filters, at 16 kS/s.

They are stored, since scipy.signal takes longer to load than a short recording takes to decode.
A test designs them again.
"""

import numpy as np

from .fm_audio import Reals

# Of each section: b0 (which is also b2), b1, a1 and a2.
_SPEECH_BAND = [
    (0.781579058147838, -1.56239147052243, -1.66759527989092, 0.709736644661945),
    (1.0, -1.99388344981339, -1.90733610295067, 0.927474058377924),
    (1.0, -1.98996924802973, -1.96541757249611, 0.980301226587446),
    (1.0, -1.98844351824615, -1.98213252055507, 0.995741541394051),
    (0.0246907139387319, 0.0379518726314106, -0.980007382421429, 0.320268221312276),
    (1.0, 0.2141957558165, -0.790955683063271, 0.636479548893426),
    (1.0, -0.234554130598274, -0.68437526657435, 0.898637407605027),
]
_TONE_BAND = [
    (0.00309805363705594, -0.00580471209232419, -1.93243712703366, 0.934680829883248),
    (1.0, -1.97846481685981, -1.96014337636959, 0.966716459840489),
    (1.0, -1.98640559534595, -1.97888617830441, 0.988328330474768),
    (1.0, -1.98800612602908, -1.98689179878598, 0.997345696260069),
]


def _sections(rows: list[tuple[float, float, float, float]]) -> Reals:
    return np.array([(b0, b1, b0, 1, a1, a2) for b0, b1, a1, a2 in rows])


SPEECH_BAND = _sections(_SPEECH_BAND)  # As fm_modulator.speech_band()
TONE_BAND = _sections(_TONE_BAND)  # Of order 8, with 0.5 dB of ripple to 260 Hz and 50 dB beyond
