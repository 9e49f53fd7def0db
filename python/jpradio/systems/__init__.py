# SPDX-License-Identifier: GPL-3.0-or-later
"""Each system's transmitter and receiver, put together from the shared parts."""
