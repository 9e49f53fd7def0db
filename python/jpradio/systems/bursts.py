# SPDX-License-Identifier: GPL-3.0-or-later
from ..blocks.bursts import fsk_modulator, modulate, whole_burst

__all__ = ["fsk_modulator", "modulate", "whole_burst"]
