// The views under the diagram. Each is a module in views/ that exports `title` and `mount(panel, pane)`.
// `mount` is called when the tab is first opened, and may return {pick(thing), shown(), hidden()}.

import { button, byId, h } from "./dom.js";

/** A tall station needs the room. */
function fold(folded) {
  byId("dock").hidden = folded;
  byId("fold").ariaExpanded = !folded;
  byId("fold").textContent = folded ? "Show" : "Hide";
}

export class Tabs {
  #panel;
  #tabs = [];
  #open = null;

  constructor(panel) {
    this.#panel = panel;
    panel.on("pick", (thing) => this.#open?.view.pick?.(thing));
    byId("fold").onclick = () => fold(!byId("dock").hidden);
  }

  /** Add these after the tabs that there are. */
  async load(names) {
    const modules = await Promise.all(names.map((name) => import(`./views/${name}.js`)));
    const before = this.#tabs.length;
    const added = modules.map((module, index) => ({
      module,
      tab: button(module.title, () => this.open(before + index), { role: "tab", "aria-selected": "false" }),
      pane: h("div", { class: `pane ${names[index]}`, role: "tabpanel", "aria-label": module.title, hidden: true }),
    }));
    this.#tabs.push(...added);
    byId("tab-list").append(...added.map(({ tab }) => tab));
    byId("dock").append(...added.map(({ pane }) => pane));
    if (!before) this.open(0);
  }

  open(index) {
    const next = this.#tabs[index];
    if (next) fold(false);
    if (!next || next === this.#open) return;
    this.#open?.view.pick?.(null);
    this.#open?.view.hidden?.();
    this.#panel.notice.clear();
    for (const each of this.#tabs) {
      each.tab.ariaSelected = each === next;
      each.pane.hidden = each !== next;
    }
    next.view ??= next.module.mount(this.#panel, next.pane) ?? {};
    this.#open = next;
    next.view.shown?.();
  }
}
