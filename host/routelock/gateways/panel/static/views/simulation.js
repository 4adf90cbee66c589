// The controls of a simulated field: trains, vehicles and faults, and saving what was done as a scenario.

import { get } from "../api.js";
import { List, badge, button, card, counted, download, fill, h, quiet } from "../dom.js";
import { boardOf, captioned, heading, partsOf, stateReader } from "../states.js";

export const title = "Simulation";

const HINT = "Click a track to start a train or to occupy it. Click anything to give it, its board or its link a fault.";
const POLL_MS = 300;
const SAVING_MS = 200_000;

const words = (data) => (typeof data === "object" ? Object.entries(data).map(([key, value]) => `${key} ${words(value)}`).join(" ") : data);

export function mount(panel, pane) {
  const act = (label, step, attributes) =>
    button(label, () => {
      const data = typeof step === "function" ? step() : step;
      panel.request(words(data), "simulation/step", data);
    }, attributes);
  const picked = pickedCard(panel, act);
  pane.append(picked.card, ...fieldCards(panel, act), scenarioCard(panel));
  return { pick: picked.pick };
}

function pickedCard(panel, act) {
  const body = h("div", { class: "stack" }, quiet(HINT));
  const states = h("div", { class: "row" });
  const number = (label, value, max) => h("input", { type: "number", min: 1, max, value, "aria-label": label });
  const [length, speed] = [number("Length", 100, 10_000), number("Speed", 60, 400)];
  const equipped = h("input", { type: "checkbox", checked: true });
  let picked = null;
  let readers = [];

  const showStates = () => fill(states, readers.map(([part, read]) => heading(part, read())));
  panel.on("values", showStates);

  function trains({ name }) {
    const radio = panel.topic("simulation")?.radio_block;
    const settings = () => ({ length: length.value, speed: speed.value, ...(radio && equipped.checked && { equipped: "true" }) });
    const starting = (towards) => act(`Towards ${towards}`, () => ({ train: { on: name, towards, ...settings() } }), { class: "primary" });
    const ends = panel.station.tracks.get(name).ends.filter((end) => end !== "buffer");
    return captioned("Train", ends.map(starting), h("label", {}, length, " m"), h("label", {}, speed, " km/h"),
      radio && h("label", {}, equipped, " equipped"));
  }

  async function faults(parts) {
    const boards = new Set(parts.map(({ kind, name }) => boardOf(panel, kind, name)).filter(Boolean));
    const wired = [...boards].flatMap((name) => [{ kind: "board", name }, { kind: "link", name }]);
    const targets = [...parts, ...wired, { kind: "controller", name: "central" }];
    const offers = await Promise.all(targets.map((target) => get("simulation/faults", target).catch(() => [])));
    const option = (fault) => h("option", {}, [fault.kind, fault.lamp, fault.motor].filter(Boolean).join(" "));
    const choice = h("select", { "aria-label": "Fault" },
      targets.map(({ kind, name }, index) => h("optgroup", { label: `${kind} ${name}` }, offers[index].map(option))));
    return captioned("Fault", choice, act("Inject", () => ({ fault: offers.flat()[choice.selectedIndex] }), { class: "warning" }));
  }

  async function pick(thing) {
    picked = thing;
    panel.diagram.mark("selected", thing ? [thing] : []);
    panel.notice.clear();
    readers = thing ? partsOf(thing).map((part) => [part, stateReader(panel, part)]) : [];
    showStates();
    if (!thing) return fill(body, quiet(HINT));
    const { kind, name, section } = thing;
    fill(body, states,
      kind === "track" && trains(thing),
      section !== undefined && captioned("Vehicle", act("Occupy", { occupy: section }), act("Clear", { clear: section })),
      kind === "point" && captioned("By hand", ["plus", "minus"].map((to) => act(`Move to ${to}`, { move: { point: name, to } }))));
    const row = await faults(partsOf(thing));
    if (picked === thing) body.append(row);
  }

  return { card: card("Field", body), pick };
}

function fieldCards(panel, act) {
  const naming = (word, name) => ({ "aria-label": `${word} ${name}` });
  const whereabouts = new Map(); // Changed in place, so that a moving train's buttons stay put.
  const trains = new List("No trains.", ({ name, halted, standing }) => {
    const order = (word) => act(word, { [word.toLowerCase()]: name }, naming(word, `train ${name}`));
    return [
      h("span", { class: "grow" }, h("b", {}, name), " ", whereabouts.get(name)),
      order(halted ? "Resume" : "Halt"), standing && order("Reverse"), order("Remove"),
    ];
  });
  const others = new List("No faults, and no vehicles.", ({ text, tone, label, step }) => [
    h("span", { class: `grow ${tone}` }, text),
    act(label, step, naming(label, text)),
  ]);
  const inputs = new List("", ([input, on]) => [
    h("span", { class: "grow" }, `input ${input} `, badge(on ? "on" : "off", on ? "good" : "")),
    act(on ? "Switch off" : "Switch on", { switch: { input, to: on ? "off" : "on" } }, naming("Switch", input)),
  ]);
  const showInputs = () =>
    inputs.show((panel.topic("simulation")?.inputs ?? []).map((name) => [name, [name, panel.values.of("Inputs", name).On]]));

  panel.on("values", showInputs);
  panel.on("simulation", (state) => {
    for (const { name, on, speed } of state.trains) {
      if (!whereabouts.has(name)) whereabouts.set(name, h("span", { class: "quiet" }));
      whereabouts.get(name).textContent = `on ${on}, ${speed ? `${speed} km/h` : "standing"}`;
    }
    trains.show(state.trains.map(({ name, halted, speed }) => [name, { name, halted, standing: !speed }]));
    const rows = [
      ...state.faults.map(({ target, name, words: text }) => ({ text, tone: "warning", label: "Repair", step: { repair: { [target]: name } } })),
      ...state.vehicles.map((name) => ({ text: `vehicle in ${name}`, tone: "", label: "Clear", step: { clear: name } })),
    ];
    others.show(rows.map((row) => [row.text, row]));
    showInputs();
  });
  return [card("Trains", trains.element), card("Faults and vehicles", [others.element, inputs.element])];
}

function scenarioCard(panel) {
  const count = h("p");
  const save = button("Save as a scenario", async () => {
    save.disabled = true;
    if ((await panel.request("save", "simulation/save")).accepted) await fetchScenario(panel);
    save.disabled = false;
  });
  panel.on("simulation", ({ steps }) => (count.textContent = `${counted(steps, "step")} recorded.`));
  const about = quiet("Every command, train and fault since the start, with the aspects that followed.");
  return card("Scenario", h("div", { class: "stack" }, count, about, h("div", {}, save)));
}

async function fetchScenario(panel) {
  panel.notice.prompt("Replaying what was done, to check the scenario…");
  for (const end = performance.now() + SAVING_MS; performance.now() < end; ) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const scenario = await get("simulation/saved").catch(() => null);
    if (!scenario) continue;
    download("scenario.yaml", scenario.text, "application/yaml");
    if (scenario.problem) panel.notice.refused("Saved scenario.yaml, with a warning", [{ text: scenario.problem }]);
    else panel.notice.accepted("Saved scenario.yaml. It passed when it was replayed.");
    return;
  }
  panel.notice.refused("Save: not confirmed", [{ text: "the simulation did not answer" }]);
}
