# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel plans and limits, as data."""

from .channels import Channel, RuleError, channel_plan, find_channel, nearest_channel

__all__ = ["Channel", "RuleError", "channel_plan", "find_channel", "nearest_channel"]
