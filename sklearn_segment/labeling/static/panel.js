// One signal: Bokeh draws its values and its model, and labels lie over that as elements.

const BLUE = "#0072b2", GREY = "#8a8f96", GREEN = "#009e73", ORANGE = "#e69f00";
const MOST_RULES = 150, MOST_BOLD_CORNERS = 400;
const TIME_FORMATS = {
  months: "%Y-%m", days: "%Y-%m-%d", hours: "%Y-%m-%d %H:%M", hourmin: "%Y-%m-%d %H:%M",
  minutes: "%m-%d %H:%M", minsec: "%H:%M:%S", seconds: "%H:%M:%S", milliseconds: "%H:%M:%S.%3N",
};
const LEAST_DRAG = 4; // pixels

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function joined(lines) {
  return {
    x: lines.flatMap(line => [...line.x, NaN]),
    y: lines.flatMap(line => [...line.y.map(y => y ?? NaN), NaN]),
  };
}

function heights(values) {
  let low = Infinity, high = -Infinity;
  for (const y of values) if (!Number.isNaN(y)) [low, high] = [Math.min(low, y), Math.max(high, y)];
  if (low > high) return [0, 1];
  const span = high - low || Math.abs(high) || 1;
  return [low - 0.1 * span, high + 0.14 * span];
}

export class Panel {
  // `page` has the region, the kind and the selection, and is told what the pointer does.
  constructor(page, signal, name, view) {
    Object.assign(this, {page, signal, labels: []});
    this.note = element("small");
    this.frame = element("div", {className: "frame"});
    this.holder = element("div", {className: "plot"});
    this.stage = element("div", {className: "stage"}, this.holder, this.frame);
    this.root = element("section", {className: "panel"}, element("h2", {}, name, this.note), this.stage);
    this.makePlot(view);
    this.stage.addEventListener("pointerdown", event => this.press(event));
    this.stage.addEventListener("wheel", event => this.scroll(event), {passive: false});
  }

  makePlot(view) {
    this.x = new Bokeh.Range1d({start: view.region[0], end: view.region[1]});
    this.y = new Bokeh.Range1d({start: 0, end: 1});
    const plot = this.plot = Bokeh.Plotting.figure({
      x_range: this.x, y_range: this.y, x_axis_type: view.timed ? "datetime" : "linear",
      tools: [], toolbar_location: null, sizing_mode: "stretch_both",
      min_border_left: 64, min_border_right: 24, min_border_top: 4,
    });
    plot.xgrid.grid_line_color = plot.ygrid.grid_line_color = null;
    plot.yaxis.minor_tick_line_color = null;
    plot.yaxis.ticker = new Bokeh.BasicTicker({desired_num_ticks: 4});
    if (view.timed) plot.xaxis.formatter = new Bokeh.DatetimeTickFormatter(TIME_FORMATS);
    else if (view.narrowest >= 1) plot.xaxis.formatter = new Bokeh.NumeralTickFormatter({format: "0,0.[00]"});
    const source = data => new Bokeh.ColumnDataSource({data});
    const field = name => ({field: name});
    [this.line, this.dots, this.control, this.model] = [0, 1, 2, 3].map(() => source({x: [], y: []}));
    this.events = source({start: [], end: [], bottom: [], top: []});
    const xy = {x: field("x"), y: field("y")};
    plot.line({...xy, source: this.line, line_color: GREY, line_join: "bevel"});
    plot.scatter({...xy, source: this.dots, size: 4, fill_color: GREY, line_color: null});
    plot.line({...xy, source: this.control, line_color: ORANGE, line_alpha: 0.7, line_join: "bevel"});
    this.modelLine = plot.line({...xy, source: this.model, line_color: BLUE, line_join: "bevel"}).glyph;
    const marks = {x0: field("start"), x1: field("end"), y0: field("bottom"), y1: field("top"), source: this.events};
    plot.segment(this.page.peaks
      ? {...marks, line_color: GREEN, line_width: 6, line_cap: "square"}
      : {...marks, line_color: BLUE, line_dash: {value: [3, 3]}});
  }

  async show(parent) {
    parent.append(this.root);
    this.view = await Bokeh.Plotting.show(this.plot, this.holder);
    for (const side of ["inner_width", "inner_height"]) {
      this.plot.properties[side].change.connect(() => this.place());
    }
  }

  remove() {
    this.view?.remove();
    this.root.remove();
  }

  draw({values, control, model, penalty, labels}, wrong, unit) {
    const data = joined(values), isDots = values[0].dots;
    const [low, high] = heights(data.y), floor = low + 0.03 * (high - low), {peaks} = this.page;
    this.y.setv({start: low, end: high});
    this.line.data = isDots ? {x: [], y: []} : data;
    this.dots.data = isDots ? data : {x: [], y: []};
    this.control.data = joined(control);
    this.model.data = joined(model?.lines ?? []);
    // A dense line is easier to read, and far quicker to paint, if it is a pixel wide.
    this.modelLine.line_width = this.model.data.x.length > MOST_BOLD_CORNERS ? 1 : 2;
    const events = model && (peaks || model.events.length <= MOST_RULES) ? model.events : [];
    this.events.data = {
      start: events.map(event => event[0]), end: events.map(event => event[1]),
      bottom: events.map(() => peaks ? floor : low), top: events.map(() => peaks ? floor : high),
    };
    const n = model?.n_events, what = `${peaks ? "peak" : "change"}${n === 1 ? "" : "s"}`;
    const times = unit ? ` · times in ${unit}` : "";
    this.note.textContent = model ? `${n.toLocaleString("en")} ${what} in view · penalty ${penalty}${times}` : "solving…";
    this.root.dataset.events = JSON.stringify(model?.events ?? null);
    this.labels = labels.map(label => ({...label, status: wrong.get(label.key)}));
    this.place();
  }

  // Follow the region at once, with what was last drawn, and lay the labels over it.
  place() {
    const [start, end] = this.page.region;
    this.x.setv({start, end});
    if (!this.view || this.isDragging) return;
    const {left, top, width, height} = this.view.frame.bbox;
    Object.assign(this.frame.style, {left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px`});
    const shown = this.labels.filter(label => label.end > start && label.start < end);
    const {suggested} = this.page;
    this.frame.replaceChildren(...shown.map(label => this.labelElement(label)));
    if (suggested?.signal === this.signal) {
      this.frame.append(this.spanning(element("div", {className: "suggested"}), suggested));
    }
  }

  spanning(box, {start, end}) {
    const [low, high] = this.page.region;
    const [left, right] = [start, end].map(x => Math.min(Math.max((x - low) / (high - low), -0.1), 1.1));
    Object.assign(box.style, {left: `${100 * left}%`, width: `${100 * (right - left)}%`});
    return box;
  }

  labelElement(label) {
    const fault = label.status ? ` · penalty alone finds too ${label.status > 0 ? "many" : "few"}` : "";
    const text = (this.page.kinds.get(label.kind) ?? label.kind) + fault;
    const edges = ["start", "end"].map(edge => element("div", {className: `edge ${edge}`, edge}));
    const box = element("div", {className: "label", title: text, label}, element("span", {}, text), ...edges);
    const {selected} = this.page;
    box.dataset.kind = label.kind;
    box.classList.toggle("wrong", Boolean(label.status));
    box.classList.toggle("selected", selected?.signal === this.signal && selected.key === label.key);
    return this.spanning(box, label);
  }

  at(event, [start, end] = this.page.region) {
    const {left, width} = this.frame.getBoundingClientRect();
    return start + (event.clientX - left) / width * (end - start);
  }

  scroll(event) {
    event.preventDefault();
    const lines = event.deltaMode ? 16 : 1;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.page.pan(event.deltaX * lines / 1000);
    else this.page.zoom(Math.exp(event.deltaY * lines / 300), this.at(event));
  }

  press(down) {
    if (down.button === 2) return;
    document.activeElement.blur();
    const region = this.page.region, origin = this.at(down), {edge} = down.target;
    const pans = down.shiftKey || down.button === 1 || !this.frame.contains(down.target);
    const pressed = down.target.closest(".label");
    const anchor = edge ? pressed.label[edge === "start" ? "end" : "start"] : origin;
    let box = null, span = null;
    this.isDragging = !pans;
    this.stage.setPointerCapture(down.pointerId);
    this.stage.onpointermove = event => {
      const here = this.at(event, region);
      if (pans) return this.page.look(region.map(x => x + origin - here));
      if (!box && Math.abs(event.clientX - down.clientX) < LEAST_DRAG) return;
      span = {start: Math.min(anchor, here), end: Math.max(anchor, here)};
      box ??= edge ? pressed : this.frame.appendChild(this.labelElement({...span, kind: this.page.kind}));
      this.spanning(box, span);
    };
    this.stage.onpointerup = this.stage.onpointercancel = event => {
      this.stage.onpointermove = this.stage.onpointerup = this.stage.onpointercancel = null;
      this.isDragging = false;
      if (pans || event.type === "pointercancel") return this.place();
      if (!span) return this.page.select(pressed && {signal: this.signal, ...pressed.label});
      if (!edge) return this.page.edit({signal: this.signal, ...span, kind: this.page.kind});
      const crossed = span[edge] === anchor;
      this.page.edit({signal: this.signal, key: pressed.label.key, ...(crossed ? span : {[edge]: span[edge]})});
    };
  }
}
