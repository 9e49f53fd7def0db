// SPDX-License-Identifier: GPL-3.0-or-later
// A page from file:// may not fetch, and a reload would break a gesture or end on an error page.
// So the page loads itself in a hidden frame, and that copy hands its data over and stops.
"use strict";

const firstData = JSON.parse(document.getElementById("data").textContent);
const isCourier = parent !== window && location.search.startsWith("?refresh=");
if (isCourier) {
  parent.postMessage(firstData, location.protocol === "file:" ? "*" : location.origin);
  stop();
}

function keepFresh(show) {
  const PERIOD_MS = 2000;
  const PATIENCE_MS = 15000;
  let frame, timer;
  function ask() {
    frame?.remove();
    frame = document.createElement("iframe");
    frame.hidden = true;
    frame.src = `?refresh=${Date.now()}`;
    document.body.append(frame);
    timer = setTimeout(ask, PATIENCE_MS);
  }
  addEventListener("message", (event) => {
    if (!frame || event.source !== frame.contentWindow) return;
    clearTimeout(timer);
    timer = setTimeout(ask, PERIOD_MS);
    show(event.data);
  });
  ask();
}
