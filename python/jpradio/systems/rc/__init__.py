# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control at 2.4 GHz."""
