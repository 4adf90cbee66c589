// The equipped trains: what each is allowed, its faults, and its speed and time against distance.

import { get } from "../api.js";
import { button, card, fill, h, quiet } from "../dom.js";

export const title = "Line";

const REDRAW_MS = 1000;
const COLUMNS = ["Train", "On", "km/h", "Permitted", "Authority", "Cab", "Radio", "Unit"];

const metres = (length) => (length < 10_000 ? `${length} m` : `${(length / 1000).toFixed(1)} km`);
const parsed = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;

export function mount(panel, pane) {
  const rows = new Map(); // Changed in place, so that a click on a moving train's row is never lost.
  const body = h("tbody");
  const none = quiet("No equipped train is on the layout.");
  const faults = h("span", { class: "row" });
  const charts = h("div", { class: "charts" });
  const key = h("div", { class: "key" });
  let chosen = null;
  let timer = null;
  let asking = false;

  async function draw() {
    if (asking || chosen === null || !charts.clientWidth) return;
    const [train, across] = [chosen, charts.clientWidth < 640 ? 1 : 2];
    const size = { width: Math.floor(charts.clientWidth / across) - 1, height: Math.floor((charts.clientHeight * across) / 2) };
    asking = true;
    const drawn = await get("simulation/charts", { train, ...size }).catch(() => null);
    asking = false;
    if (train !== chosen) return draw();
    fill(charts, drawn ? [drawn.speed, drawn.time].map(parsed) : quiet("The simulation has no chart to show."));
    fill(key, drawn && parsed(drawn.legend));
  }

  async function choose(train) {
    chosen = train;
    for (const [name, row] of rows) row.toggleAttribute("aria-current", name === train);
    fill(faults);
    draw();
    const offers = await get("simulation/train-faults", { train }).catch(() => []);
    if (train !== chosen || !offers.length) return;
    const words = (fault) => [Object.keys(fault)[0], ...Object.values(fault).slice(1)].join(" ");
    const choice = h("select", { "aria-label": `Fault of train ${train}` }, offers.map((fault) => h("option", {}, words(fault))));
    const inject = () => panel.request(`fault ${choice.value}`, "simulation/step", { fault: offers[choice.selectedIndex] });
    fill(faults, choice, button("Inject", inject, { class: "warning" }));
  }

  function show(trains) {
    for (const [name, row] of rows) {
      if (!trains.some((train) => train.name === name)) row.remove(), rows.delete(name);
    }
    for (const train of trains) {
      if (!rows.has(train.name)) rows.set(train.name, body.appendChild(rowOf(train.name, choose)));
      cellsOf(train).forEach(([text, tone = ""], index) =>
        Object.assign(rows.get(train.name).cells[index + 1].firstChild, { textContent: text, className: tone }));
    }
    none.hidden = trains.length > 0;
    if (trains.length && !rows.has(chosen)) choose(trains[0].name);
  }

  const table = h("table", {}, h("thead", {}, h("tr", {}, COLUMNS.map((column) => h("th", {}, column)))), body);
  pane.append(card("Equipped trains", [table, none], faults), card("Journey", charts, key));
  panel.on("line", show);
  return {
    shown() {
      timer = setInterval(draw, REDRAW_MS);
      draw();
    },
    hidden: () => clearInterval(timer),
  };
}

function rowOf(name, choose) {
  return h("tr", { onclick: () => choose(name) },
    h("th", {}, h("button", { type: "button", class: "link", "aria-label": `Train ${name}` }, name)),
    COLUMNS.slice(1).map(() => h("td", {}, h("span"))));
}

/** Each as [text, tone]. */
function cellsOf({ on, speed, permitted, authority, over, cab, radio_s, silent, braking, warnings }) {
  return [
    [on],
    [speed, permitted !== null && speed > permitted ? "danger" : ""],
    [permitted ?? "–"],
    [authority === null ? "none" : metres(authority) + (over.length ? `, on ${over.at(-1)}` : "")],
    [cab || "–"],
    [radio_s === null ? "–" : `${radio_s} s ago`, silent ? "warning" : ""],
    braking.length ? [`braking: ${braking.join(", ")}`, "danger"] : warnings.length ? [warnings.join(", "), "warning"] : ["normal", "quiet"],
  ];
}
