# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit tools, and the frames that several systems share."""
