# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel plans and limits as data, and the state machine that keeps to them.

The tables follow reports of Japan's Information and Communications Council (2008, 2015).
They are drafts of the rules, not the law in force.
"""

from .channels import Channel, channel_plan, find_channel, nearest_channel
from .limits import Rules, rules_for
from .tables import SYSTEMS, RuleError

__all__ = [
    "SYSTEMS",
    "Channel",
    "RuleError",
    "Rules",
    "channel_plan",
    "find_channel",
    "nearest_channel",
    "rules_for",
]
