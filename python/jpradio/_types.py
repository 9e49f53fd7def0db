# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for the arrays and records that every layer passes on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Floats = NDArray[np.floating[Any]]
Samples = NDArray[np.complex64]
Record = dict[str, Any]

# A place in a chunk, a key and a value.
Tag = tuple[int, str, Any]
