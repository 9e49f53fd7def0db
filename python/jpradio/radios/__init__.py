# SPDX-License-Identifier: GPL-3.0-or-later
"""USRP, HackRF, PlutoSDR, RTL-SDR, other Soapy devices and recordings, behind one interface."""
