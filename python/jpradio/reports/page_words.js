// SPDX-License-Identifier: GPL-3.0-or-later
// Text from users and from the air reaches a page only through textContent.
"use strict";

const JAPANESE = { /* words */ };
let language = navigator.language.startsWith("ja") ? "ja" : "en";

function t(english, ...values) {
  const text = (language === "ja" && JAPANESE[english]) || english;
  return text.replace(/\{(\d)\}/g, (_, index) => values[index]);
}

const byId = (id) => document.getElementById(id);
const joined = (separator, ...parts) => parts.filter(Boolean).join(separator);

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

// Unchanged text is left alone, so that a screen reader does not repeat it.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function span(seconds) {
  if (seconds < 90) return t("{0} s", Math.round(seconds));
  if (seconds < 5400) return t("{0} min", Math.round(seconds / 60));
  if (seconds < 360000) return t("{0} h", (seconds / 3600).toFixed(1));
  return t("{0} days", Math.round(seconds / 86400));
}
