// The routes that are not free, the countdowns, and the lock after a restart.

import { List, badge, button, byId, card, h } from "../dom.js";
import { giveInTwoSteps } from "./emergency.js";

const TONES = { open: "good", "in-use": "danger", locked: "", "restart-locked": "" };
const COUNTDOWNS = {
  cancel: (name) => `Route ${name} is freed in`,
  release: (name) => `Route ${name} is released in`,
  overlap: (name) => `The overlap of ${name} is freed in`,
  warning: (name) => `Crossing ${name} ends its warning in`,
};
const BANNERS = {
  restarted: "The controller has restarted, and everything is locked.",
  stopped: "The interlocking is stopped, and everything is locked until someone confirms. The alarms say why.",
  passive: "This controller is not the active one, and refuses every command.",
};

/** Whether the duty officer has set it. */
export const isSet = (state) => !["free", "unknown", "restart-locked", undefined].includes(state);

export const stateBadge = (state) => badge(state.replace("in-use", "in use"), TONES[state] ?? "warning");

export function takeBackButtons(panel, target, state) {
  return [
    !["cancelling", "releasing"].includes(state) &&
      button("Cancel", () => panel.command({ verb: "cancel", target }), { "aria-label": `Cancel ${target}` }),
    !["open", "releasing"].includes(state) &&
      button("Release…", () => giveInTwoSteps(panel, { verb: "release", target }),
        { class: "warning", "aria-label": `Release ${target} in emergency` }),
  ];
}

export function routeCard(panel) {
  const set = new Map();
  const routes = new List("", ([name, state]) => [
    h("span", { class: "grow" },
      button(h("b", {}, name), () => panel.diagram.find({ kind: "route", name }), { class: "link" }), " ", stateBadge(state)),
    takeBackButtons(panel, name, state),
  ]);
  function follow(names) {
    for (const name of names) {
      const { State } = panel.values.of("Routes", name);
      if (isSet(State) && !panel.station.routes.get(name).automatic) set.set(name, State);
      else set.delete(name);
    }
    const { RestartLocked } = panel.values.of("", "");
    routes.element.dataset.empty = RestartLocked ? "It is not known which routes are set." : "No route is set.";
    if (names.length) routes.show([...set].map((entry) => [entry[0], entry]));
  }
  follow(panel.values.names("Routes"));
  panel.on("values", (changed) => follow(changed.filter(([group]) => group === "Routes").map(([, name]) => name)));

  const timers = new List("", ([, name, what, seconds]) => [
    h("span", { class: "grow warning" }, COUNTDOWNS[what](name)),
    h("b", {}, `${seconds} s`),
  ]);
  panel.on("countdowns", (all) => {
    const running = all.filter(([, , what]) => what !== "restart");
    timers.show(running.map((each) => [String(each.slice(0, 3)), each]));
    const atSignals = running.filter(([kind]) => kind === "route").sort((a, b) => b[3] - a[3]);
    panel.diagram.note(new Map(atSignals.map(([, name, , seconds]) => [panel.station.routes.get(name).entry, short(seconds)])));
  });
  return card("Routes", [routes.element, timers.element]);
}

const short = (seconds) => (seconds < 1000 ? `${seconds} s` : `${Math.ceil(seconds / 60)} m`);

export function restartBanner(panel) {
  const [cause, wait] = [h("span"), h("span")];
  const confirm = button("Confirm that all trains are standing", () => panel.command({ verb: "confirm" }));
  const banner = h("div", { class: "banner" }, h("span", {}, cause, " ", wait), confirm);
  function show() {
    const { RestartLocked, Stopped, Active } = panel.values.of("", "");
    const passive = Active === false;
    banner.hidden = !(panel.topic("live") && (RestartLocked || passive));
    confirm.hidden = wait.hidden = passive;
    cause.textContent = BANNERS[passive ? "passive" : Stopped ? "stopped" : "restarted"];
  }
  byId("banners").append(banner);
  panel.on("values", show);
  panel.on("live", show);
  panel.on("countdowns", (all) => {
    const seconds = all.filter(([, , what]) => what === "restart").map((each) => each[3]);
    wait.textContent = seconds.length ? `Where the track is clear, that ends in ${Math.max(...seconds)} s.` : "";
  });
}
