# SPDX-License-Identifier: GPL-3.0-or-later
"""Chromium, with no way to reach a network."""

import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service


class Browser(webdriver.Chrome):
    def __init__(self, profile):
        flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
        flags += " disable-component-update disable-sync no-proxy-server disable-dev-shm-usage"
        flags += " window-size=1366,768 lang=en-US" + " no-sandbox" * (os.geteuid() == 0)
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in (*flags.split(), "host-resolver-rules=MAP * ~NOTFOUND"):
            options.add_argument(f"--{flag}")
        options.add_argument(f"--user-data-dir={profile}")
        options.ignore_local_proxy_environment_variables()
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        super().__init__(options=options, service=Service(shutil.which("chromedriver")))

    def open(self, path):
        self.get("about:blank")
        self.get_log("browser")
        self.get(path.as_uri())

    def one(self, selector):
        return self.find_element("css selector", selector)

    def cells(self, table):
        script = "return [...document.querySelectorAll(arguments[0])]"
        script += ".map(row => [...row.cells].map(cell => cell.textContent))"
        return self.execute_script(script, f"{table} tbody tr")

    def choose(self, selector, text):
        self.one(selector).find_element("xpath", f"option[.='{text}']").click()

    def faults(self):
        """Scripts' errors, breaches of the page's policy, and requests that failed."""
        return [entry["message"] for entry in self.get_log("browser") if entry["level"] == "SEVERE"]
