// SPDX-License-Identifier: GPL-3.0-or-later
// The heat map and the quietest channels. Times in the data are seconds on the report's own clock,
// so they are shown as if they were UTC, and read the same in any zone.

const data = JSON.parse(byId("data").textContent);
const STEPS = [0, 0.003, 0.01, 0.03, 0.1, 0.3]; // Shares of the time at which the colour changes
const SHADES = ["#f4f5f7", "#d6e6f4", "#a9cbe8", "#6fa8d6", "#3b7fbf", "#1b5397", "#0a2a5c"];
const QUIETEST = 10;

const upTo = (count) => [...Array(count).keys()];
const sum = (values) => values.reduce((a, b) => a + b, 0);
const count = (value) => value.toLocaleString(language);
const stamp = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " ");
const clock = (hour) => `${String(hour).padStart(2, "0")}:00`;
const weekday = (seconds, length = "short") =>
  new Date(seconds * 1000).toLocaleDateString(language, { weekday: length, timeZone: "UTC" });
const dayLabel = (seconds) => `${stamp(seconds).slice(5, 10)} ${weekday(seconds)}`;
const isHourly = data.row_hours?.every((hours) => hours === 1);
const percent = (share) => (share && share < 0.001 ? "<0.1 %" : `${(100 * Math.min(share, 1)).toFixed(1)} %`);

function setOptions(id, options, first) {
  const chosen = byId(id).value || first;
  byId(id).replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (chosen !== undefined) byId(id).value = chosen;
}

// `columns` has [title, isNumber]; a cell is text or an element.
function fillTable(id, columns, rows) {
  function line(tag, cells) {
    const row = element("tr", "");
    cells.forEach((cell, at) => row.appendChild(element(tag, columns[at][1] ? "number" : "")).append(cell));
    return row;
  }
  const [head, body] = [element("thead", ""), element("tbody", "")];
  head.append(line("th", columns.map(([title]) => title)));
  for (const cells of rows) body.append(line("td", cells));
  byId(id).replaceChildren(head, body);
  return [...body.children];
}

function pen(canvas, width, height) {
  const scale = Math.min(devicePixelRatio, 4000 / Math.sqrt(width * height));
  Object.assign(canvas, { width: width * scale, height: height * scale });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  return Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
}

const chosenChannels = () => data.channels.filter((channel) => channel.group === byId("group").value);
const weekHours = (id, hours) => [...byId(id).value].flatMap((day) => hours.map((hour) => (24 * day + hour) % 168));

function shareOf(channel, hours) {
  const heard = sum(hours.map((at) => data.week_hours[at]));
  return heard ? sum(hours.map((at) => channel.week[at])) / (3600 * heard) : null;
}

function heatRows() {
  if (byId("view").value === "day") {
    return upTo(24).map((hour) => {
      const hours = weekHours("days", [hour]);
      return { title: clock(hour), label: clock(hour), share: (channel) => shareOf(channel, hours) };
    });
  }
  return data.rows.map((start, at) => {
    const startsDay = isHourly && (!at || start % 86400 === 0);
    const label = isHourly ? startsDay && dayLabel(start) : stamp(start).slice(0, 10);
    const share = (channel) => channel.rows[at] / (3600 * data.row_hours[at]);
    return { title: stamp(start).slice(0, isHourly ? 16 : 10), label, startsDay, share };
  });
}

function drawHeat() {
  const [canvas, channels, rows] = [byId("heat"), chosenChannels(), heatRows()];
  const left = 74;
  const width = Math.min(Math.max(Math.floor((canvas.parentNode.clientWidth - left) / channels.length), 11), 44);
  const height = Math.min(Math.max(Math.floor(620 / rows.length), 3), 16);
  const longest = Math.max(...channels.map((channel) => channel.name.length));
  const isTurned = 7 * longest > width;
  const top = isTurned ? 7 * longest + 8 : 20;
  const context = pen(canvas, left + width * channels.length, top + height * rows.length + 8);
  channels.forEach((channel, column) => {
    context.save();
    context.translate(left + width * (column + 0.5), top - (isTurned ? 4 : 9));
    context.rotate(isTurned ? -Math.PI / 2 : 0);
    context.textAlign = isTurned ? "left" : "center";
    context.fillText(channel.name, 0, 0);
    context.restore();
  });
  let labelledAt = -Infinity;
  rows.forEach((row, index) => {
    const y = top + height * index;
    channels.forEach((channel, column) => {
      const share = row.share(channel);
      context.fillStyle = share === null ? "#fff" : SHADES[STEPS.filter((step) => share > step).length];
      context.fillRect(left + width * column, y, width - 1, height - (height > 6));
    });
    context.fillStyle = "#50565e";
    if (row.startsDay) context.fillRect(0, y, left + width * channels.length, 0.5);
    if (row.label && y - labelledAt >= 13) context.fillText(row.label, 0, (labelledAt = y) + 8);
  });
  canvas.onpointerleave = () => (byId("tip").hidden = true);
  canvas.onpointermove = canvas.onpointerdown = (event) => {
    const channel = channels[Math.floor((event.offsetX - left) / width)];
    const row = rows[Math.floor((event.offsetY - top) / height)];
    const tip = Object.assign(byId("tip"), { hidden: !channel || !row });
    if (tip.hidden) return;
    const share = row.share(channel);
    const use = share === null ? t("not in the logs") : t("in use {0}", percent(share));
    setText(tip, `${t("Channel")} ${channel.name}, ${channel.mhz} MHz\n${row.title} ${data.zone}, ${use}`);
    tip.style.left = `${Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20), 0)}px`;
    tip.style.top = `${event.clientY + 14}px`;
  };
  byId("days").parentNode.hidden = byId("view").value !== "day";
}

function drawQuietest() {
  const [from, to] = [+byId("from").value, +byId("to").value];
  // Hours past midnight belong to the next day.
  const period = upTo(((to - from + 23) % 24) + 1).map((hour) => from + hour);
  const hours = weekHours("quiet-days", period);
  const heard = sum(hours.map((at) => data.week_hours[at]));
  const busiest = (channel) => Math.max(...period.map((hour) => shareOf(channel, weekHours("quiet-days", [hour]))));
  const rows = chosenChannels()
    .filter((channel) => heard && !channel.reserved)
    .map((channel) => [channel, shareOf(channel, hours)])
    .sort((a, b) => a[1] - b[1] || a[0].calls - b[0].calls || a[0].name.localeCompare(b[0].name, "en", { numeric: true }))
    .slice(0, QUIETEST)
    .map(([it, share]) => [it.name, it.mhz, percent(share), percent(busiest(it)), count(it.calls)]);
  const numbers = [t("In use"), t("Busiest hour"), t("Calls in all the logs")];
  fillTable("quiet", [[t("Channel")], ["MHz"], ...numbers.map((title) => [title, true])], rows);
  const basis = t("From {0} hours in the logs. Calling, control, air, data and repeater channels are left out.", count(heard));
  const caution = t("A channel that is quiet at this antenna may be busy elsewhere.");
  setText(byId("quiet-note"), heard ? `${basis} ${caution}` : t("The logs have none of these hours."));
}

function drawUsage() {
  byId("usage").hidden = !data.channels.length;
  if (!data.channels.length) return;
  const calls = new Map();
  for (const each of data.channels) calls.set(each.group, (calls.get(each.group) ?? 0) + each.calls);
  setOptions("group", [...calls].sort((a, b) => b[1] - a[1]).map(([group]) => [group, group]));
  setOptions("view", [["day", t("Hour of the day")], ["time", t("Over time")]]);
  const days = [["0123456", t("Every day")], ["01234", t("Weekdays")], ["56", t("Weekends")]];
  days.push(...upTo(7).map((day) => [day, weekday((4 + day) * 86400, "long")]));
  for (const id of ["days", "quiet-days"]) setOptions(id, days);
  setOptions("from", upTo(24).map((hour) => [hour, clock(hour)]));
  setOptions("to", upTo(24).map((hour) => [hour + 1, clock(hour + 1)]), 24);
  const limits = [t("unused"), ...STEPS.slice(1).map((step) => `≤${100 * step} %`), `>${100 * STEPS.at(-1)} %`];
  byId("legend").replaceChildren(...limits.map((text) => element("span", "", text)));
  SHADES.forEach((shade, at) => (byId("legend").children[at].style.borderColor = shade));
  drawHeat();
  drawQuietest();
}

for (const select of byId("usage").querySelectorAll("select")) select.addEventListener("change", drawUsage);
