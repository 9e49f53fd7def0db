# SPDX-License-Identifier: GPL-3.0-or-later
"""Python blocks, and the call tracking behind them."""
