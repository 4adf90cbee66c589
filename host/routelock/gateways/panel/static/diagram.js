// The track diagram: showing values and marks on it, and picking things from it by pointer or key.
// A thing is {kind, name}. Sections and routes are things too, drawn by the elements that they cover.

import { byId, h } from "./dom.js";
import { PAINTS, RELEASING } from "./painting.js";
import { Values } from "./values.js";
import { Viewport, ZOOM_STEP } from "./viewport.js";

const MARKS = ["culprit", "selected", "candidate", "found"]; // The first that a thing has is shown.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PAN_PX = 120;
const LABEL_ROOM = 20;

const keyOf = (kind, name) => `${kind}/${name}`;
const thingOf = ({ dataset: { kind, name, section } }) => ({ kind, name, section });
const middle = (box) => [box.x + box.width / 2, box.y + box.height / 2];

/** From its click target, since `getBBox` would have the browser lay out a whole line. */
function boxOf(group) {
  const hit = group.querySelector(".hit");
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => Number(hit.getAttribute(name)));
  const numbers = hit.getAttribute("d")?.match(/-?[\d.]+/g) ?? [x, y, x + width, y + height];
  const [xs, ys] = [0, 1].map((axis) => numbers.filter((_, index) => index % 2 === axis));
  const [left, top] = [Math.min(...xs) - LABEL_ROOM, Math.min(...ys) - LABEL_ROOM];
  return { x: left, y: top, width: Math.max(...xs) + LABEL_ROOM - left, height: Math.max(...ys) + LABEL_ROOM - top };
}

/** One under each leg, so that a point's unused leg can go without. */
function addBands(group) {
  if (group.querySelector(".band")) return;
  for (const lock of group.querySelectorAll("path.lock")) {
    const band = lock.cloneNode();
    band.setAttribute("class", `band ${lock.parentNode.dataset.leg ?? ""}`);
    group.querySelector(".hit").before(band);
  }
}

export class Diagram {
  #host = byId("diagram");
  #live;
  #past = null;
  #stale = true;
  #svg = null;
  #routes = new Map();
  #groups = new Map();
  #boxes = new Map();
  #marks = new Map(MARKS.map((mark) => [mark, new Set()]));
  #notes = new Map();
  #releasing = new Set();
  #authorised = new Set();
  #cursor = null;
  viewport = new Viewport(this.#host, (box) => this.#frame(box));

  /** `onPick` is given a thing, or null for a click beside everything. */
  constructor(values, onPick) {
    this.#live = values;
    this.onPick = onPick;
    this.#host.addEventListener("click", (event) => {
      if (!this.viewport.dragged) this.#pick(event.target.closest("[data-name]"));
    });
    this.#host.addEventListener("keydown", (event) => this.#key(event));
  }

  draw(station) {
    const svg = new DOMParser().parseFromString(station.svg, "image/svg+xml").documentElement;
    const { width, height } = svg.viewBox.baseVal;
    svg.dataset.theme = "dark";
    svg.setAttribute("preserveAspectRatio", "none");
    this.#svg = svg;
    this.#routes = station.routes;
    this.#cursor = null;
    this.#groups.clear();
    this.#notes.clear();
    this.#releasing.clear();
    const groups = [...svg.querySelectorAll("[data-name]")];
    for (const group of groups) {
      const { kind, name, section } = group.dataset;
      group.setAttribute("role", "button");
      group.setAttribute("aria-label", `${kind} ${name}`);
      group.setAttribute("tabindex", -1);
      const also = section === undefined ? [] : [keyOf("element", name), keyOf("section", section)];
      for (const key of [keyOf(kind, name), ...also]) this.#groups.set(key, [...(this.#groups.get(key) ?? []), group]);
    }
    this.#boxes = new Map(groups.map((group) => [group, boxOf(group)]));
    this.viewport.show(width, height);
    this.#repaint();
    this.#host.replaceChildren(svg);
  }

  set stale(stale) {
    this.#stale = stale;
    this.#showStale();
  }

  /** The live values of these [group, name] pairs have changed. */
  update(changed) {
    if (!this.#past) this.#paint(changed);
  }

  /** Show other values than the live ones, under a banner, until `close`. Nothing can be picked meanwhile. */
  showPast() {
    const banner = h("div", { class: "banner past" }, "Playback");
    const past = { values: new Values(), banner };
    this.#past?.banner.remove();
    this.#past = past;
    byId("banners").append(banner);
    this.#repaint();
    const whileShown = (action) => (argument) => this.#past === past && action(argument);
    return {
      label: (text) => (banner.textContent = `Playback, not live: ${text}`),
      /** Both take [group, name, field, value] rows. */
      apply: whileShown((rows) => this.#paint(past.values.apply(rows))),
      replace: whileShown((rows) => {
        past.values = new Values();
        past.values.apply(rows);
        this.#repaint();
      }),
      close: whileShown(() => {
        banner.remove();
        this.#past = null;
        this.#repaint();
      }),
    };
  }

  /** These things, and no others, have this mark. */
  mark(mark, things = []) {
    const before = this.#marks.get(mark);
    this.#marks.set(mark, new Set(things.flatMap((thing) => this.#groupsOf(thing))));
    for (const group of [...before, ...this.#marks.get(mark)]) {
      const shown = MARKS.find((each) => this.#marks.get(each).has(group));
      if (shown) group.dataset.mark = shown;
      else delete group.dataset.mark;
    }
  }

  /** These elements, and no others, are under a train's authority. */
  showAuthorities(elements) {
    const groups = new Set(elements.flatMap((name) => this.#groupsOf({ kind: "element", name })));
    groups.forEach(addBands);
    for (const group of [...this.#authorised, ...groups]) group.toggleAttribute("data-authority", groups.has(group));
    this.#authorised = groups;
  }

  /** A few characters beside some signals, as a Map by name. */
  note(notes) {
    for (const name of new Set([...this.#notes.keys(), ...notes.keys()])) {
      const note = this.#groupsOf({ kind: "signal", name })[0]?.querySelector(".note");
      if (note && note.textContent !== (notes.get(name) ?? "")) note.textContent = notes.get(name) ?? "";
    }
    this.#notes = notes;
  }

  /** A drawing of one thing of this kind in this state, if the station has any. */
  sample(kind, state) {
    const suits = ({ dataset }) => dataset.kind === kind && dataset.type !== "shunt" && !("end" in dataset);
    const model = [...this.#boxes.keys()].find(suits);
    if (!model) return null;
    const [svg, group] = [this.#svg.cloneNode(), model.cloneNode(true)];
    for (const name of group.getAttributeNames()) group.removeAttribute(name);
    group.querySelectorAll(kind === "signal" ? ".note, .hit" : "text").forEach((part) => part.remove());
    Object.assign(group.dataset, { kind, ...state });
    svg.dataset.stale = false;
    svg.append(group);
    return svg;
  }

  has(thing) {
    return this.#groupsOf(thing).length > 0;
  }

  /** Mark it as found, and bring it into view. With `focus`, Enter then picks it. */
  find(thing, focus = false) {
    const [first] = this.#groupsOf(thing);
    this.mark("found", [thing]);
    if (first && focus) this.#focus(first);
    else if (first) this.viewport.reveal(this.#boxes.get(first));
  }

  focus() {
    (this.#cursor?.classList.contains("away") === false ? this.#cursor : this.#host).focus({ preventScroll: true });
  }

  #groupsOf({ kind, name }) {
    if (kind !== "route") return this.#groups.get(keyOf(kind, name)) ?? [];
    const route = this.#routes.get(name);
    if (!route) return [];
    const path = route.path.map((element) => ({ kind: "element", name: element }));
    return [{ kind: "signal", name: route.entry }, ...path].flatMap((thing) => this.#groupsOf(thing));
  }

  #showStale() {
    if (this.#svg) this.#svg.dataset.stale = this.#stale && !this.#past;
  }

  #repaint() {
    this.#host.classList.toggle("past", Boolean(this.#past));
    this.#showStale();
    // By the live names, so that what the past does not know is painted as unknown.
    for (const group of [...PAINTS.keys(), "Routes"]) this.#paint(this.#live.names(group).map((name) => [group, name]));
  }

  #paint(changed) {
    const values = this.#past?.values ?? this.#live;
    for (const [group, name] of changed) {
      if (PAINTS.has(group)) {
        const [kind, attributes] = PAINTS.get(group);
        for (const drawn of this.#groupsOf({ kind, name })) Object.assign(drawn.dataset, attributes(values.of(group, name)));
      } else if (group === "Routes") {
        const releasing = RELEASING.has(values.of(group, name).State);
        if (releasing === this.#releasing.has(name)) continue;
        this.#releasing[releasing ? "add" : "delete"](name);
        for (const drawn of this.#groupsOf({ kind: "route", name }).slice(1)) {
          drawn.releasing ??= new Set(); // The routes over it that are timing out.
          drawn.releasing[releasing ? "add" : "delete"](name);
          drawn.dataset.releasing = drawn.releasing.size > 0;
        }
      }
    }
  }

  // What is far out of view is not laid out or painted, so a change costs no more on a line than at a station.
  #frame({ x, y, width, height }) {
    this.#svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
    for (const [group, box] of this.#boxes) {
      const away = box.x > x + 1.5 * width || box.x + box.width < x - width / 2;
      if (away && group === document.activeElement) this.#host.focus({ preventScroll: true });
      group.classList.toggle("away", away);
    }
  }

  #pick(group) {
    this.#cursor = group ?? this.#cursor;
    this.mark("found");
    if (!this.#past) this.onPick(group && thingOf(group));
  }

  #focus(group) {
    this.viewport.reveal(this.#boxes.get(group));
    this.#cursor = group;
    group.focus({ preventScroll: true });
  }

  #key(event) {
    const group = event.target.closest("[data-name]");
    const arrow = ARROWS[event.key];
    const zoom = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP }[event.key];
    if (!this.#svg || event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && event.shiftKey) this.viewport.pan(arrow[0] * PAN_PX, arrow[1] * PAN_PX);
    else if (arrow) this.#step(group, arrow);
    else if (zoom) this.viewport.zoom(zoom);
    else if (event.key === "0") this.viewport.fit();
    else if (group && (event.key === "Enter" || event.key === " ")) event.repeat || this.#pick(group);
    else return;
    event.preventDefault();
  }

  /** Left and right go through everything in order, so that all can be reached. Up and down go to the nearest. */
  #step(from, [right, down]) {
    const places = [...this.#boxes].map(([group, box]) => [group, ...middle(box)]);
    places.sort((a, b) => a[1] - b[1] || a[2] - b[2]);
    const index = places.findIndex(([group]) => group === from);
    let next;
    if (index < 0) next = places.find(([, x]) => x >= this.viewport.box.x);
    else if (right) next = places[index + right];
    else {
      const [, x, y] = places[index];
      const distance = (place) => Math.hypot(place[1] - x, place[2] - y);
      [next] = places.filter((place) => (place[2] - y) * down > 4).sort((a, b) => distance(a) - distance(b));
    }
    if (next) this.#focus(next[0]);
  }
}
