# SPDX-License-Identifier: GPL-3.0-or-later
"""Community radio at 150 MHz."""
