# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls of the radio panel."""

from pathlib import Path

from PyQt5 import QtCore, QtWidgets

from ..radios.feed import RadioFeed, Request
from ..radios.models import MODELS, RTL_TCP_PORT, SIMULATED
from ..reports.text import printable
from ..rules.channels import bands_of
from ..rules.tables import table_of
from ..systems import CATALOGUE
from .panel import Panel, bound, label, row
from .settings import settings, t

_RETUNING = ("radio", "band", "system", "center_mhz", "ppm", "auto_ppm")
_LAMP = "padding: 2px 6px; border-radius: 4px; font-weight: bold; "
_LIT, _DARK = _LAMP + "background: #c40000; color: white", _LAMP + "background: #ddd; color: #999"
_NEWS = "padding: 4px; color: black; background: "


def _spin(least: float, most: float, decimals: int, key: str) -> QtWidgets.QDoubleSpinBox:
    spin = QtWidgets.QDoubleSpinBox()
    spin.setDecimals(decimals)
    spin.setRange(least, most)
    bound(spin, key)
    return spin


def _timer(parent: QtCore.QObject, interval_ms: int, action: object) -> QtCore.QTimer:
    timer = QtCore.QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(interval_ms)
    timer.timeout.connect(action)  # type: ignore[arg-type]
    return timer


class RadioControls(Panel):
    def __init__(self, feed: RadioFeed, folder: Path) -> None:
        super().__init__()
        self._feed, self._folder, self._state, self._line, self._note = feed, folder, "", "", ""
        self.radio, self.system, self.band = (QtWidgets.QComboBox() for _ in range(3))
        self.radio.setEditable(True)
        self.radio.setInsertPolicy(QtWidgets.QComboBox.NoInsert)
        for box, length in ((self.radio, 14), (self.system, 10), (self.band, 12)):
            box.setSizeAdjustPolicy(box.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(length)
        self.recording, self.again = QtWidgets.QPushButton(), QtWidgets.QPushButton()
        self.center, self.gain = _spin(0, 6000, 5, "center_mhz"), _spin(-10, 116, 0, "gain_db")
        self.ppm, self.auto = _spin(-1000, 1000, 1, "ppm"), bound(QtWidgets.QCheckBox(), "auto_ppm")
        self.center.setSuffix(" MHz")
        self.gain.setSuffix(" dB")
        self.lamp, self.news = label(), label()
        self.news.setWordWrap(True)
        self.lamp.setStyleSheet(_DARK)
        self._titles = [label() for _ in range(4)]
        self._lamp_off = _timer(self, 1500, lambda: self.lamp.setStyleSheet(_DARK))
        self._reopen = _timer(self, 250, self.open_radio)
        self._watch = _timer(self, 1000, self._show_news)
        self._watch.setSingleShot(False)
        self._watch.start()
        self.radio.activated.connect(self._choose_radio)
        self.radio.lineEdit().returnPressed.connect(self._choose_radio)
        self.system.activated.connect(lambda: self._choose("system", self.system))
        self.band.activated.connect(lambda: self._choose("band", self.band))
        self.recording.clicked.connect(self._open_recording)
        self.again.clicked.connect(self.open_radio)
        radio, band, gain, ppm = self._titles
        controls = (radio, self.radio, self.recording, band, self.system, self.band, self.center)
        controls += (gain, self.gain, self.lamp, ppm, self.ppm, self.auto)  # type: ignore[assignment]
        news = row(self.news, self.again, stretched=self.news)
        self.stack(row(*controls, stretched=self.radio), news, is_bar=True)

    def write_texts(self) -> None:
        for title, text in zip(
            self._titles, (t("Radio"), t("Band"), t("Gain"), "ppm"), strict=True
        ):
            title.setText(text)
        self.recording.setText(t("Open a recording…"))
        self.auto.setText(t("auto"))
        self.lamp.setText(t("OVERLOAD"))
        self.lamp.setToolTip(t("When this lights, lower the gain."))
        self.center.setSpecialValueText(t("Band's centre"))
        self._fill_lists()
        self._show_news()

    def setting_changed(self, key: str) -> None:
        if key in _RETUNING:
            self._fill_lists()
            self._reopen.start()
        self._feed.set_gain_db(settings()["gain_db"])

    def open_radio(self) -> None:
        chosen, system = settings(), self.system.currentData() or None
        band, center_hz = self.band.currentData(), chosen["center_mhz"] * 1e6 or None
        if system and not bands_of(system):
            center_hz = center_hz or sum(table_of(system).ranges_hz[0]) / 2
        ppm = "auto" if chosen["auto_ppm"] else chosen["ppm"]
        device = (chosen["antenna"], chosen["address"], chosen.full_scale_dbm)
        self._reopen.stop()
        self._feed.set_gain_db(chosen["gain_db"])
        self._feed.open(Request(chosen["radio"], band, system, center_hz, ppm, *device))

    def tell(self, state: str, line: str) -> None:
        if state == "note":
            self._note = line
        else:
            self._state, self._line, self._note = state, line, self._note * (state == "running")
        self._show_news()

    def light_overload(self) -> None:
        if not self._lamp_off.isActive():
            self.lamp.setStyleSheet(_LIT)
        self._lamp_off.start()

    def show_ppm(self, ppm: float) -> None:
        self.auto.setText(f"{t('auto')} ({ppm:+.1f})")

    def _show_news(self) -> None:
        is_running, overflows = self._state == "running", self._feed.overflows
        is_simulated = is_running and settings()["radio"] == SIMULATED
        lines = {
            t("Opening the radio…"): self._state == "opening",
            t("No signal: {0}", printable(self._line)): self._state == "failed",
            t("The recording has ended."): self._state == "ended",
            t("This band is simulated. To hear a real one, choose your radio."): is_simulated,
            printable(self._note): self._note,
            t("Samples were lost {0} times.", overflows): is_running and overflows,
        }
        self.news.setText("  ".join(line for line, applies in lines.items() if applies))
        style = _NEWS + ("#ffc9c2" if self._state == "failed" else "#fff3c4")
        if style != self.news.styleSheet():
            self.news.setStyleSheet(style)
        self.news.setVisible(bool(self.news.text()))
        self.again.setText(t("Try again") if self._state == "failed" else t("Play again"))
        self.again.setVisible(self._state in ("failed", "ended"))

    def _fill_lists(self) -> None:
        chosen = settings()
        radios = dict.fromkeys([*MODELS, f"rtl_tcp:localhost:{RTL_TCP_PORT}", chosen["radio"]])
        names = {SIMULATED: t("Simulated band")} | {it: it for it in radios if it != SIMULATED}
        systems = [chosen["system"]] if chosen["system"] in CATALOGUE else list(CATALOGUE)
        bands = {
            band: f"{band}: {', '.join(it for it in systems if band in bands_of(it))}"
            for system in systems
            for band in bands_of(system)
        }
        for box, items, key in (
            (self.radio, names, "radio"),
            (self.system, {"": t("All systems")} | {it: it for it in CATALOGUE}, "system"),
            (self.band, bands, "band"),
        ):
            box.clear()
            for value, text in items.items():
                box.addItem(text, value)
            box.setCurrentIndex(max(box.findData(chosen[key]), 0))
        self.band.view().setMinimumWidth(self.band.view().sizeHintForColumn(0) + 30)
        is_radio = chosen["radio"] != SIMULATED and not chosen["radio"].startswith("file:")
        for control in (self.band, self.center, self.gain):
            control.setEnabled(is_radio)
        if not is_radio:
            self.band.setCurrentIndex(-1)
        self.ppm.setEnabled(not chosen["auto_ppm"])

    def _choose(self, key: str, box: QtWidgets.QComboBox) -> None:
        settings()[key] = box.currentData()
        self.center.setValue(0)

    def _choose_radio(self) -> None:
        index = self.radio.findText(text := self.radio.currentText().strip())
        self._use(self.radio.itemData(index) if index >= 0 else text)

    def _open_recording(self) -> None:
        path, _ = QtWidgets.QFileDialog.getOpenFileName(
            self, t("Open a recording…"), str(self._folder)
        )
        if path:
            self._folder = Path(path).parent
            self._use(f"file:{path}")

    def _use(self, radio: str) -> None:
        if radio != settings()["radio"]:  # They were the other radio's.
            settings()["address"] = settings()["antenna"] = ""
        settings()["radio"] = radio
        self._reopen.start()
