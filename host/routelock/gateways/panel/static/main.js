// Starts the page, and hands what the stream brings to its parts.

import { takeTokenFromAddress } from "./api.js";
import { byId, counted } from "./dom.js";
import { showLegend } from "./legend.js";
import { Link } from "./link.js";
import { showLiveness } from "./liveness.js";
import { askForLogin, startLogins } from "./login.js";
import { Panel } from "./panel.js";
import { startSearch } from "./search.js";
import { Tabs } from "./tabs.js";

const EVENTS_KEPT = 100;

const panel = new Panel();
const tabs = new Tabs(panel);
const link = new Link({ onMessage, onLost: () => setLiveness("lost"), onLoginNeeded: () => askForLogin(true) });
const standing = new Map(); // The alarms, by id.
let loading = false;
let lineTab = null;

function onMessage({ first, values = [], alarms, topics = {}, events = [] }, freshMs) {
  const changed = panel.values.apply(values);
  panel.diagram.update(changed);
  if (first || events.length) {
    panel.publish("events", [...(first ? [] : panel.topic("events")), ...events].slice(-EVENTS_KEPT));
  }
  if (first) standing.clear();
  for (const [id, alarm] of Object.entries(alarms ?? {})) {
    if (alarm) standing.set(id, alarm);
    else standing.delete(id);
  }
  if (first || alarms) panel.publish("alarms", [...standing.values()]);
  const views = panel.topic("views");
  if (views && topics.views && String(views) !== String(topics.views)) return location.reload();
  for (const [name, content] of Object.entries(topics)) panel.publish(name, content);
  if (changed.length) panel.emit("values", changed);
  if (panel.topic("station") !== panel.station?.version) load();
  else if (!loading) setLiveness(freshMs <= 0 ? "lost" : panel.topic("live") ? "live" : "silent", freshMs);
}

async function load() {
  // A running station that has been changed may have lost things that the page still holds values of.
  if (panel.station && panel.values.names("").length) return location.reload();
  if (loading) return;
  loading = true;
  try {
    const first = !panel.station;
    await panel.loadStation();
    if (!first) return;
    await tabs.load(panel.topic("views"));
    panel.on("line", showLine);
  } finally {
    loading = false;
  }
}

/** Its tab comes with the first equipped train. */
function showLine(trains) {
  lineTab ??= tabs.load(["line"]);
  panel.diagram.showAuthorities(trains.flatMap((train) => train.over));
}

function setLiveness(state, freshMs) {
  showLiveness(state, freshMs);
  if (panel.live !== (state === "live")) {
    panel.live = state === "live";
    panel.diagram.stale = !panel.live;
    panel.emit("liveness", panel.live);
  }
}

function onKey(event) {
  if (document.querySelector("dialog[open]") || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape") {
    panel.emit("pick", null);
    panel.diagram.mark("found");
    panel.diagram.focus();
  } else if (event.key === "Tab" && !event.shiftKey && event.target.closest("#diagram [data-name]")) {
    const first = document.querySelector("#dock:not([hidden]) .pane:not([hidden]) :is(button, input):not([hidden])");
    if (!first) return;
    first.focus();
  } else if (event.target.matches("input, select, textarea")) return;
  else if (event.key === "/") byId("search").querySelector("input").focus();
  else if (event.key === "?") showLegend(panel.diagram);
  else if (/^[1-9]$/.test(event.key)) tabs.open(event.key - 1);
  else return;
  event.preventDefault();
}

function showAlarmCount(alarms) {
  const fresh = alarms.filter((alarm) => !alarm.acknowledged).length;
  const count = byId("alarm-count");
  count.hidden = !alarms.length;
  count.className = fresh ? "danger" : "warning";
  count.textContent = fresh ? `▲ ${counted(fresh, "new alarm")}` : `△ ${counted(alarms.length, "alarm")}`;
}

takeTokenFromAddress();
addEventListener("hashchange", takeTokenFromAddress);
addEventListener("keydown", onKey);
byId("help").onclick = () => showLegend(panel.diagram);
byId("alarm-count").onclick = () => tabs.open(0);
panel.on("alarms", showAlarmCount);
panel.on("drawn", ({ name }) => {
  byId("title").textContent = name;
  document.title = `${name} · routelock`;
});
panel.on("file", () => document.documentElement.classList.add("preview"));
startSearch(panel);
startLogins(panel, () => link.open());
link.open();
