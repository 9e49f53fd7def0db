# SPDX-License-Identifier: GPL-3.0-or-later
"""Each maker's library, behind the few calls that we need."""

from importlib import import_module

from ..models import Model
from .base import Driver

# Loaded on first use, since a computer may lack the libraries of radios that it has not got.
_DRIVERS = {
    "uhd": "usrp.Usrp",
    "iio": "pluto.Pluto",
    "soapy": "soapy.Soapy",
    "rtl_tcp": "rtl_tcp.RtlTcp",
}


def open_driver(model: Model, transmits: bool, address: str) -> Driver:
    module, name = _DRIVERS[model.driver].split(".")
    return getattr(import_module(f".{module}", __name__), name)(model, transmits, address)
