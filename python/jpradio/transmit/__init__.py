# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitting engine: bursts, test signals and the gate. It knows no system."""
