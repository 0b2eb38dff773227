// The page's state, its controls, and its talk with the server. Names are only ever set as text.

import {Panel, element} from "./panel.js";

const POLL = 250; // milliseconds
const MOST_NAMES = 2000, MOST_WRONG = 30;
const $ = id => document.getElementById(id);
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

class Refusal extends Error {}

async function fetched(name, options) {
  const response = await fetch(name, options);
  if (response.status === 409) throw new Refusal((await response.json()).refused);
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

const ask = async (name, body = {}) => (await fetched(name, {method: "POST", body: JSON.stringify(body)})).json();

class Page {
  panels = [];
  pending = 0; // edits not yet answered
  region = null;
  selected = null;
  suggested = null;
  notice = null; // what the last action has to say
  edits = Promise.resolve();

  constructor({signals, kinds, peaks, place}) {
    Object.assign(this, {names: signals, kinds: new Map(kinds), peaks, place, kind: kinds[1][0], signal: 0});
    const [signal, ...region] = location.hash.slice(1).split(",").map(Number);
    if (signal in signals) this.signal = signal;
    if (region[0] < region[1]) this.region = region;
  }

  // Draw what the state asks for. Requests do not pile up: one more follows the one under way.
  async refresh() {
    this.isStale = true;
    this.drawing ??= (async () => {
      try {
        while (this.isStale) {
          this.isStale = false;
          await this.draw();
        }
      } finally {
        this.drawing = null;
      }
    })();
    return this.drawing;
  }

  async draw() {
    const {signal} = this, asked = performance.now(), width = $("panels").clientWidth;
    const {region} = this, view = await ask("view", {signal, stacked: $("stack").checked, region, width});
    if (signal !== this.signal) return;
    this.view = view;
    if (this.region === region) this.region = view.region;
    if (String(view.panels.map(each => each.signal)) !== String(this.panels.map(each => each.signal))) {
      this.panels.forEach(panel => panel.remove());
      this.panels = view.panels.map(each => new Panel(this, each.signal, this.names[each.signal], view));
      await Promise.all(this.panels.map(panel => panel.show($("panels"))));
    }
    if (!this.region) return;
    this.panels.forEach((panel, i) => {
      const wrong = view.status.wrong.filter(label => label.signal === panel.signal);
      panel.draw(view.panels[i], new Map(wrong.map(label => [label.key, label.status])), view.unit);
    });
    $("stacking").hidden = !view.stackable;
    $("previous").disabled = !(this.beyond(-1) in this.names);
    $("following").disabled = !(this.beyond(1) in this.names);
    clearTimeout(this.remembering);
    this.remembering = setTimeout(() => history.replaceState(null, "", `#${this.signal},${this.region ?? ""}`), 200);
    this.report(view.status);
    document.dispatchEvent(new CustomEvent("drawn", {detail: {asked, n_labels: view.status.n_labels}}));
  }

  report(status) {
    this.status = status;
    const {n_labels, wrong, validated, busy} = status;
    const parts = [n_labels ? `${count(n_labels, "label")}, saved in ${this.place}.` : `Labels will be saved in ${this.place}.`];
    if (n_labels && busy) parts.push("Learning the penalty…");
    else if (n_labels) {
      parts.push(`The learned penalty alone gets ${wrong.length || "none"} wrong.`);
      const [errors, total] = validated ?? [];
      if (validated) parts.push(`Cross-validated error: ${errors} of ${total} (${Math.round(100 * errors / total)}%).`);
    }
    $("summary").textContent = parts.join(" ");
    const keys = String(wrong.map(label => label.signal + label.key));
    if (keys !== this.wrongKeys) {
      this.wrongKeys = keys;
      $("wrong").replaceChildren(...wrong.slice(0, MOST_WRONG).map(label => element(
        "button", {onclick: () => this.visit(label)}, `${this.names[label.signal]}: ${this.kinds.get(label.kind) ?? label.kind}`,
      )));
    }
    $("undo").disabled = !status.can_undo;
    document.body.dataset.busy = busy || this.pending > 0;
    this.advise();
  }

  advise() {
    const trouble = this.notice?.refused ? this.notice.text : this.status?.problem;
    const kind = this.kinds.get(this.kind).replace(/^peak (.*)/, "the $1 of a peak");
    $("message").classList.toggle("refused", Boolean(trouble));
    $("message").textContent = trouble || this.notice?.text || (
      this.selected ? "Pick another kind for this label, drag its edges, or delete it. Click beside it when done."
      : `Drag across a region where you see ${kind}. The model obeys at once, and learns from it for the rest.`);
    $("delete").disabled = !this.selected;
    for (const button of $("kinds").children) {
      button.setAttribute("aria-pressed", button.dataset.kind === (this.selected?.kind ?? this.kind));
    }
  }

  async attempt(action) {
    try {
      await action();
    } catch (error) {
      const gone = "The server does not answer. Labels made so far are saved; start it again to go on.";
      this.notice = {refused: true, isGone: !(error instanceof Refusal), text: error instanceof Refusal ? error.message : gone};
      if (this.region) this.panels.forEach(panel => panel.place());
      this.advise();
    }
  }

  // Edits are sent in order, each once the one before is drawn.
  act(action) {
    this.pending++;
    document.body.dataset.busy = true;
    this.edits = this.edits.then(() => this.attempt(async () => {
      this.notice = null;
      await action().finally(() => this.pending--);
      await this.refresh();
    }));
  }

  async poll() {
    await this.attempt(async () => {
      const status = await ask("status");
      if (this.notice?.isGone) this.notice = null;
      if (status.version !== this.status?.version) await this.refresh();
      else this.report(status);
    });
    setTimeout(() => this.poll(), POLL);
  }

  edit(change) {
    this.act(async () => {
      const {key} = await ask("edit", change);
      this.suggested = null;
      this.selected = key && change.key && this.selected ? {...this.selected, ...change, key} : null;
    });
  }

  select(label) {
    Object.assign(this, {selected: label, notice: null});
    this.panels.forEach(panel => panel.place());
    this.advise();
  }

  pick(kind) {
    const {signal, key} = this.selected ?? {};
    this.kind = kind;
    if (key) return this.edit({signal, key, kind});
    if (this.suggested) return this.edit({...this.suggested, kind});
    this.select(null);
  }

  remove() {
    if (this.selected) this.edit({signal: this.selected.signal, key: this.selected.key});
  }

  undo() {
    this.act(async () => {
      const label = await ask("undo");
      this.selected = null;
      const isShown = this.panels.some(panel => panel.signal === label.signal);
      if (!(isShown && label.end > this.region[0] && label.start < this.region[1])) this.visit(label);
    });
  }

  next() {
    this.notice = {text: "Looking for the region most worth labeling…"};
    this.advise();
    this.act(async () => {
      const region = await ask("next", {signal: this.signal});
      this.visit(region);
      this.suggested = region;
      this.notice = {text: "The model is unsure of the dashed region. Pick its kind, drag a label of your own, or go on to the next."};
    });
  }

  visit({signal, start, end}) {
    const margin = 4 * (end - start);
    this.go(signal, [start - margin, end + margin]);
  }

  go(signal, region = null) {
    if (!(signal in this.names)) return;
    Object.assign(this, {signal, region, selected: null, suggested: null, notice: null});
    this.attempt(() => this.refresh());
  }

  // The next signal in a direction that is not stacked with this one.
  beyond(by) {
    let signal = this.signal + by;
    while (this.panels.some(panel => panel.signal === signal)) signal += by;
    return signal;
  }

  look([start, end]) {
    const [low, high] = this.view.extent, width = Math.min(end - start, high - low);
    start = Math.min(Math.max(start, low), high - width);
    this.region = [start, start + width];
    this.panels.forEach(panel => panel.place());
    this.attempt(() => this.refresh());
  }

  zoom(factor, about) {
    if (!this.region) return;
    const [start, end] = this.region;
    about ??= (start + end) / 2;
    factor = Math.max(factor, Math.min(this.view.narrowest / (end - start), 1));
    this.look([start, end].map(x => about + (x - about) * factor));
  }

  pan(share) {
    if (this.region) this.look(this.region.map(x => x + share * (this.region[1] - this.region[0])));
  }

  download(name) {
    this.notice = {text: `Making ${name}…`};
    this.advise();
    this.attempt(async () => {
      const href = URL.createObjectURL(await (await fetched(name)).blob());
      element("a", {href, download: name}).click();
      this.notice = {text: `Exported ${name}.`};
      this.advise();
    });
  }
}

function wire(page) {
  const kinds = [...page.kinds];
  $("kinds").append(...kinds.map(([kind, words], i) => {
    const button = element("button", {onclick: () => page.pick(kind)}, words, element("kbd", {}, i + 1));
    button.dataset.kind = kind;
    return button;
  }));
  $("names").append(...page.names.slice(0, MOST_NAMES).map(value => element("option", {value})));
  const controls = [
    ["previous", ["PageUp"], () => page.go(page.beyond(-1))],
    ["following", ["PageDown"], () => page.go(page.beyond(1))],
    ["zoom-in", ["+", "="], () => page.zoom(0.5)],
    ["zoom-out", ["-"], () => page.zoom(2)],
    ["whole", ["Home"], () => page.look(page.view.extent)],
    ["delete", ["Delete", "Backspace"], () => page.remove()],
    ["undo", ["u"], () => page.undo()],
    ["next", ["n"], () => page.next()],
    [null, ["ArrowLeft"], () => page.pan(-0.25)],
    [null, ["ArrowRight"], () => page.pan(0.25)],
    [null, ["Escape"], () => page.select(page.suggested = null)],
    ...kinds.map(([kind], i) => [null, [String(i + 1)], () => page.pick(kind)]),
  ];
  for (const [id, , action] of controls) if (id) $(id).onclick = action;
  document.onkeydown = event => {
    if (event.target === $("goto") || event.altKey) return;
    const key = event.ctrlKey || event.metaKey ? event.key === "z" && "u" : event.key;
    const control = controls.find(([, keys]) => keys.includes(key));
    if (!control) return;
    event.preventDefault();
    control[2]();
  };
  $("goto").onchange = () => page.attempt(async () => {
    if (!$("goto").value) return;
    const {signal, region} = await ask("find", {signal: page.signal, text: $("goto").value});
    $("goto").value = "";
    $("goto").blur();
    page.go(signal, region);
  });
  $("stack").onchange = window.onresize = () => page.attempt(() => page.refresh());
  for (const button of document.querySelectorAll("[data-export]")) {
    button.onclick = () => page.download(button.dataset.export);
  }
}

const page = new Page(await ask("outline"));
wire(page);
page.poll();
