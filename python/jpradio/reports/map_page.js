// SPDX-License-Identifier: GPL-3.0-or-later

if (["en", "ja"].includes(window.name)) language = window.name;

const TILES = "https://cyberjapandata.gsi.go.jp/xyz/std/{z}/{x}/{y}.png";
const CREDIT = '<a href="https://maps.gsi.go.jp/development/ichiran.html">地理院タイル (GSI)</a>';
const NO_TILES = t("No base map");
// Red is kept for emergencies.
const COLOURS = ["#1558b0", "#0b7a4b", "#7b3fb5", "#007c91", "#6b5b00", "#a3338a", "#3f4a5a"];
const COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");
const STALE_S = 30;

const map = L.map("map", { tap: false, minZoom: 2, maxZoom: 18 }).setView([37, 137], 5);
const views = new Map();
let data, dataAtMs, herePin, selected;
let coloursUsed = 0;
let followsAll = true; // Until the viewer moves the map

const dataAgeS = () => (data.live ? Math.max(Date.now() - dataAtMs, 0) / 1000 : 0);
const ago = (seconds) => (data.live ? t("{0} ago", span(seconds + dataAgeS())) : t("{0} before the end", span(seconds)));
const localTime = (time) => new Date(time).toLocaleString(language === "ja" ? "ja" : [], { timeZoneName: "short" });
const nameOf = (station) => station.alias ?? station.name;

function range({ distance_m: metres, bearing_deg: bearing }) {
  if (metres === null) return "";
  const distance = metres < 999.5 ? `${Math.round(metres)} m` : `${(metres / 1000).toFixed(2)} km`;
  if (bearing === null) return distance;
  return `${distance} ${COMPASS[Math.round(bearing / 22.5) % 16]} ${Math.round(bearing) % 360}°`;
}

function addBaseMap() {
  const tiles = L.tileLayer(TILES, { attribution: CREDIT, maxZoom: 18 }).addTo(map);
  let loaded = 0;
  tiles.on("loading", () => (loaded = 0));
  tiles.on("tileload", () => loaded++);
  tiles.on("load", () => {
    map.attributionControl.removeAttribution(NO_TILES);
    if (!loaded) map.attributionControl.addAttribution(NO_TILES);
  });
  addEventListener("online", () => tiles.redraw());
  byId("tiles").hidden = true;
}

function addGrid() {
  const grid = L.layerGroup().addTo(map);
  function lines(low, high, pixels, sides, ends) {
    const least = ((high - low) * 110) / pixels;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
    for (let index = Math.ceil(low / step); index * step < high; index++) {
      const value = index * step;
      const style = { color: "#566", weight: 1, opacity: 0.3, interactive: false };
      L.polyline(ends(value), style).addTo(grid).bringToBack();
      const wrapped = L.Util.wrapNum(value, [-180, 180], true);
      const text = `${Math.abs(wrapped).toFixed(digits)}°${sides[+(wrapped < 0)]}`;
      const icon = L.divIcon({ className: "grid-label", html: text, iconSize: null });
      const options = { icon, interactive: false, keyboard: false, pane: "shadowPane" };
      L.marker(ends(value)[0], options).addTo(grid);
    }
  }
  function draw() {
    grid.clearLayers();
    const box = map.getBounds();
    const [south, north, west, east] = [box.getSouth(), box.getNorth(), box.getWest(), box.getEast()];
    lines(south, north, map.getSize().y, "NS", (at) => [[at, west], [at, east]]);
    lines(west, east, map.getSize().x, "EW", (at) => [[north, at], [south, at]]);
  }
  map.on("moveend", draw);
  draw();
}

function makePin(label) {
  const icon = L.divIcon({ className: "pin", html: label, iconSize: [48, 48] });
  return L.marker([0, 0], { icon, keyboard: false });
}

function makeView(id) {
  const label = element("span", "");
  const view = {
    label,
    colour: COLOURS[coloursUsed++ % COLOURS.length],
    row: element("button", "station"),
    pin: makePin(label),
    line: L.polyline([], { interactive: false, opacity: 0.85 }).addTo(map),
  };
  for (const part of ["name", "range", "state", "text", "ages", "more"]) {
    view[part] = view.row.appendChild(element("span", part));
  }
  view.row.addEventListener("click", () => select(id));
  view.pin.on("click", () => select(id));
  views.set(id, view);
  return view;
}

function select(id) {
  selected = selected === id ? undefined : id;
  drawStations();
  if (!selected) return;
  const view = views.get(id);
  view.row.scrollIntoView({ block: "nearest" });
  if (map.hasLayer(view.pin)) {
    followsAll = false;
    map.panTo(view.pin.getLatLng());
  }
}

function drawStation(station, index) {
  const view = views.get(station.id) ?? makeView(station.id);
  const colour = station.emergency ? "#c40000" : view.colour;
  const isSelected = station.id === selected;
  const rows = byId("list").children;
  if (rows[index] !== view.row) byId("list").insertBefore(view.row, rows[index] ?? null);
  view.row.style.setProperty("--colour", colour);
  view.row.classList.toggle("emergency", station.emergency);
  view.row.setAttribute("aria-pressed", isSelected);
  view.line.setLatLngs(station.track);
  if (!station.track.length) return view.pin.remove();
  // Leaflet 1.7 throws if an empty line is styled.
  view.line.setStyle({ color: colour, weight: isSelected ? 6 : 3 });
  view.pin.setLatLng(station.track.at(-1)).addTo(map);
  view.pin.setZIndexOffset(2000 * station.emergency + 1000 * isSelected);
  setText(view.label, joined(" ", station.emergency && "SOS", nameOf(station)));
  const pin = view.pin.getElement();
  pin.style.setProperty("--colour", colour);
  pin.classList.toggle("emergency", station.emergency);
  pin.classList.toggle("was-emergency", station.had_emergency && !station.emergency);
  pin.classList.toggle("selected", isSelected);
}

function drawStations() {
  const present = new Set(data.stations.map((station) => station.id));
  for (const [id, view] of views) {
    if (present.has(id)) continue;
    for (const part of [view.row, view.pin, view.line]) part.remove();
    views.delete(id);
  }
  data.stations.forEach(drawStation);
  writeTexts();
}

function writeRow(station) {
  const isPlaced = station.latitude !== null;
  const emergency = station.emergency ? t("EMERGENCY") : t("Emergency cleared");
  const texts = {
    name: nameOf(station),
    range: isPlaced ? range(station) : t("No position"),
    state: joined(
      " · ",
      station.had_emergency && t("{0}, last sent {1}", emergency, ago(station.emergency_age_s)),
      station.alarm && t("APPROACH ALARM"),
    ),
    text: station.text ? `“${station.text}”` : "",
    ages: joined(
      "\n",
      t("Heard {0}", ago(station.heard_age_s)),
      isPlaced && station.fix_age_s > station.heard_age_s + 30 && t("Position from {0}", ago(station.fix_age_s)),
    ),
    more: joined(
      "\n",
      joined(", ", station.id, station.alias && station.name !== station.caller && station.name, station.channel && t("channel {0}", station.channel)),
      isPlaced && `${station.latitude.toFixed(5)}, ${station.longitude.toFixed(5)}`,
      station.altitude_m !== null && t("Altitude {0} m", Math.round(station.altitude_m)),
      station.fix_utc && t("Fix at {0}", localTime(station.fix_utc)),
      station.utc && t("Heard at {0}", localTime(station.utc)),
    ),
  };
  for (const [part, text] of Object.entries(texts)) setText(views.get(station.id)[part], text);
}

function writeTexts() {
  data.stations.forEach(writeRow);
  const urgent = data.stations
    .filter((station) => station.emergency)
    .map((each) => joined(", ", nameOf(each), each.track.length ? range(each) : t("no position")));
  byId("banner").hidden = !urgent.length;
  setText(byId("banner"), urgent.length ? `${t("EMERGENCY")}: ${urgent.join("  |  ")}` : "");
  document.title = joined(" - ", urgent.length && t("EMERGENCY"), t("Stations"));
  const isStale = dataAgeS() > STALE_S;
  const live = isStale ? t("no update for {0}", span(dataAgeS())) : t("live");
  const state = data.live ? live : t("not live, written {0}", localTime(data.written_ms));
  setText(byId("status"), t("{0} heard; {1}", data.stations.length, state));
  byId("status").classList.toggle("stale", isStale);
}

function showAll() {
  const points = data.stations.flatMap((station) => station.track).concat(data.here ? [data.here] : []);
  if (!points.length) return;
  // Names stand to the right of their pins.
  const right = Math.min(170, map.getSize().x / 3);
  const room = { paddingTopLeft: [80, 50], paddingBottomRight: [right, 60] };
  map.fitBounds(points, { ...room, maxZoom: 16, animate: false });
}

function show(next) {
  if (next.written_ms === data?.written_ms) return;
  // Once updates arrive, ages no longer depend on the two clocks agreeing.
  dataAtMs = data ? Date.now() : Math.min(next.written_ms, Date.now());
  data = next;
  herePin?.remove();
  if (data.here) {
    herePin = makePin(element("span", "", t("Here"))).setLatLng(data.here).addTo(map);
    herePin.getElement().classList.add("here");
  }
  drawStations();
  map.invalidateSize();
  if (followsAll) showAll();
}

for (const type of ["pointerdown", "wheel", "keydown"]) {
  byId("map").addEventListener(type, () => (followsAll = false), { capture: true, passive: true });
}
byId("all").addEventListener("click", () => {
  followsAll = true;
  showAll();
});
map.on("resize", () => followsAll && showAll());
byId("tiles").addEventListener("click", addBaseMap);
document.documentElement.lang = language;
const texts = { title: t("Stations"), all: t("Show all"), tiles: t("Load the base map from the internet") };
for (const [id, text] of Object.entries(texts)) setText(byId(id), text);
show(firstData);
if (data.tiles) addBaseMap();
L.control.scale({ imperial: false, maxWidth: 160 }).addTo(map);
addGrid();
if (data.live) {
  keepFresh(show);
  setInterval(writeTexts, 1000);
}
