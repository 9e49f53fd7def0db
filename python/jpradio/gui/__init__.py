# SPDX-License-Identifier: GPL-3.0-or-later
"""The panels of the receiver's window, as blocks."""
