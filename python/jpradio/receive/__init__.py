# SPDX-License-Identifier: GPL-3.0-or-later
"""Our packet link, which tracker, animal, telemetry and phone share."""
