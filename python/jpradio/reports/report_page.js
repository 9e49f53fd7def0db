// SPDX-License-Identifier: GPL-3.0-or-later
// The report's headings, totals and map, in the chosen language.

function drawTotals() {
  const urgent = sum(data.timelines.map((each) => each.urgent));
  const totals = [
    [t("Calls"), count(data.calls)],
    [t("Stations"), count(data.station_count)],
    [t("Airtime"), span(data.airtime_s)],
    [t("Channels in use"), count(data.channels.filter((channel) => channel.calls).length)],
    ...(urgent ? [[t("Emergency calls"), count(urgent), "urgent"]] : []),
  ];
  byId("totals").replaceChildren();
  for (const [title, value, style = ""] of totals) {
    byId("totals").appendChild(element("div", style)).append(element("dt", "", title), element("dd", "", value));
  }
}

function drawMap() {
  byId("positions").hidden = !data.map;
  byId("positions").querySelector("iframe")?.remove();
  if (!data.map) return;
  // The map takes its language from its frame's name.
  byId("positions").append(Object.assign(element("iframe", ""), { name: language, title: t("Map"), srcdoc: data.map }));
}

function drawPage() {
  const isCut = data.stations.length < data.station_count;
  const logs = data.logs.slice(0, 20).join(", ") + (data.logs.length > 20 ? ", …" : "");
  const texts = {
    title: t("Band report"),
    language: language === "ja" ? "English" : "日本語",
    period: data.zone && t("{0} to {1} {2}", stamp(data.first).slice(0, 16), stamp(data.last).slice(0, 16), data.zone),
    remarks: joined(
      " ",
      data.undated && t("Calls with no date ({0}) count only in the totals and the table of stations.", count(data.undated)),
      isCut && t("Only the {0} busiest stations are listed.", count(data.stations.length)),
    ),
    "usage-title": t("Use of each channel"),
    "usage-note": t("The share of each hour with a decoded call. A log does not say when the receiver was off, so a day with no call is left out, and other silence counts as quiet."),
    "group-label": t("Band"),
    "view-label": t("Rows"),
    "days-label": t("Days"),
    "quiet-title": t("The quietest channels"),
    "quiet-days-label": t("Days"),
    "from-label": t("From"),
    "to-label": t("Until"),
    "stations-title": t("Stations"),
    more: t("Show more"),
    "map-title": t("Map"),
    sources: t("Made by gr-jpradio from {0}", logs),
  };
  for (const [id, text] of Object.entries(texts)) setText(byId(id), text);
  document.title = texts.title;
  document.documentElement.lang = language;
  byId("heat").ariaLabel = texts["usage-title"];
  byId("search").placeholder = byId("search").ariaLabel = t("Search by call sign or name");
  for (const draw of [drawTotals, drawUsage, drawStations, drawStation, drawMap]) draw();
}

byId("language").addEventListener("click", () => {
  language = language === "ja" ? "en" : "ja";
  drawPage();
});
addEventListener("resize", () => {
  drawUsage();
  drawStation();
});
language = data.language ?? language;
drawPage();
