// SPDX-License-Identifier: GPL-3.0-or-later
// The table of stations, and the timeline of the chosen one.

const COLUMNS = () => [
  [t("Station")], [t("Name")], [t("Class")], [t("Calls"), true], [t("Airtime"), true],
  [`${t("First heard")} ${data.zone}`], [`${t("Last heard")} ${data.zone}`], [t("Channels")],
];
const [ID, NAME, CLASS, CALLS, AIRTIME, FIRST, LAST, CHANNELS] = upTo(8);
const ROWS_AT_ONCE = 200;
const className = (name) => ({ licensed: t("licensed"), registered: t("registered") })[name] ?? name;
// Full-width and half-width letters match, and so do hiragana and katakana.
const folded = (text) =>
  text.normalize("NFKC").toLowerCase().replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 96));

let sortedBy = AIRTIME;
let direction = -1;
let rowsShown = ROWS_AT_ONCE;
let chosen = 0;
let searched;

function matching() {
  const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  if (words.length) searched ??= data.stations.map((it) => folded(`${it[ID]} ${it[NAME]} ${it[CLASS]}`));
  const { compare } = new Intl.Collator(language, { numeric: true });
  function order(first, second) {
    const [a, b] = [data.stations[first][sortedBy], data.stations[second][sortedBy]];
    if (typeof a === "number") return direction * (a - b);
    return !a - !b || direction * compare(a ?? "", b ?? "");
  }
  return upTo(data.stations.length).filter((at) => words.every((word) => searched[at].includes(word))).sort(order);
}

function sortButton([title, isNumber], column) {
  const button = element("button", "", title);
  button.onclick = () => {
    direction = sortedBy === column ? -direction : isNumber || column === LAST ? -1 : 1;
    sortedBy = column;
    drawStations();
    byId("stations").querySelectorAll("th button")[column].focus();
  };
  return [button, isNumber];
}

function drawStations() {
  const found = matching();
  const shown = found.slice(0, rowsShown);
  const cells = (it) => [
    element("button", "", it[ID]), it[NAME], className(it[CLASS]), count(it[CALLS]), span(it[AIRTIME]),
    it[FIRST] ?? "", it[LAST] ?? "", it[CHANNELS],
  ];
  const rows = fillTable("stations", COLUMNS().map(sortButton), shown.map((at) => cells(data.stations[at])));
  rows.forEach((row, index) => {
    const at = shown[index];
    row.classList.toggle("selected", at === chosen);
    row.classList.toggle("urgent", data.timelines[at]?.urgent > 0);
    if (data.timelines[at]?.urgent) row.cells[ID].append(" SOS");
    row.onclick = () => {
      chosen = at;
      rows.forEach((each) => each.classList.toggle("selected", each === row));
      drawStation();
      byId("timeline").scrollIntoView({ block: "nearest" });
    };
  });
  byId("stations").querySelectorAll("th")[sortedBy].ariaSort = direction > 0 ? "ascending" : "descending";
  byId("more").hidden = found.length <= rowsShown;
  setText(byId("found"), t("{0} of {1}", count(found.length), count(data.stations.length)));
}

function drawTimeline([bins, seconds]) {
  const [left, top, height] = [56, 10, 110];
  const width = byId("station").clientWidth - left;
  const context = pen(byId("timeline"), left + width, top + height + 22);
  const [rowWidth, most] = [width / data.rows.length, Math.max(...seconds, 1)];
  let free = 0;
  data.rows.forEach((start, at) => {
    const isShort = isHourly && data.rows.length <= 48;
    const startsDay = !at || start % 86400 === 0;
    if (at * rowWidth < free || (isHourly && !isShort && !startsDay)) return;
    const label = !isHourly ? stamp(start).slice(0, 10) : startsDay ? dayLabel(start) : stamp(start).slice(11, 16);
    context.fillStyle = "#ccd";
    context.fillRect(left + at * rowWidth, top, 1, height + 16);
    context.fillStyle = "#50565e";
    context.fillText(label, left + at * rowWidth + 3, top + height + 11);
    free = at * rowWidth + context.measureText(label).width + 10;
  });
  context.fillText(span(most), 0, top);
  context.fillRect(left, top + height, width, 1);
  context.fillStyle = "#1558b0";
  bins.forEach((bin, at) => {
    const [binWidth, bar] = [rowWidth * data.rows_a_bin, Math.max((height * seconds[at]) / most, 2)];
    context.fillRect(left + bin * binWidth, top + height - bar, Math.max(binWidth - 1, 1), bar);
  });
}

function drawStation() {
  const [station, timeline] = [data.stations[chosen], data.timelines[chosen]];
  byId("station").hidden = !timeline?.latest[0].length;
  if (byId("station").hidden) return;
  setText(byId("station-title"), t("Timeline of {0}", joined(" ", station[ID], station[NAME])));
  drawTimeline(timeline.bins);
  const [starts, lengths, places, urgent] = timeline.latest;
  const columns = [[`${t("Time")} ${data.zone}`], [t("Length s"), true], [t("Channel")], [t("Notes")]];
  const cells = (at) => [stamp(starts[at]), lengths[at].toFixed(1), data.places[places[at]], urgent[at] ? t("EMERGENCY") : ""];
  fillTable("calls", columns, upTo(starts.length).map(cells)).forEach((row, at) => row.classList.toggle("urgent", urgent[at]));
  const bin = span(3600 * Math.max(...data.row_hours) * data.rows_a_bin);
  const note = t("Each bar is the airtime in {0}. Below are the latest {1} of {2} calls.", bin, starts.length, count(station[CALLS]));
  setText(byId("station-note"), note);
  byId("timeline").ariaLabel = note;
}

byId("search").addEventListener("input", () => {
  rowsShown = ROWS_AT_ONCE;
  drawStations();
});
byId("more").addEventListener("click", () => {
  rowsShown *= 3;
  drawStations();
});
