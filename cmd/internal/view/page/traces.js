// Draws traces on a canvas. The server sends the extremes of each column, never the samples of a long stretch.

/**
 * Traces mirrors the type in traces.go.
 * @typedef {{name: string, type: string, unit: string, bad?: boolean}} Channel
 * @typedef {{ID: string, Rate: number, Length: number, Channels: Channel[], Events: {Onset: number, Label: string}[], Bad: {From: number, To: number}[], Trials: ?number[]}} Traces
 * @typedef {{from: number, to: number, rows: Map<string, Float32Array>}} Stretch From and to are seconds.
 */

const LEFT = 96, RIGHT = 84, TOP = 18, BOTTOM = 22;
const INK = "#222222", BAD = "#d55e00", MARKED = "#cc79a7", EVENT = "#00805c", INPUT = "#b4b4b4", SCALE = "#0072b2";
/** @type {Object<string, [number, string]>} */
const UNITS = { "V": [1e6, "µV"], "T": [1e15, "fT"], "T/m": [1e13, "fT/cm"] };

/** @param {number} value @param {number} low @param {number} high */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
/** @param {number[]} values @param {number} share */
const quantile = (values, share) => values.sort((a, b) => a - b)[Math.round(share * (values.length - 1))];
/** @param {Float32Array} row */
const finite = (row) => Array.from(row).filter(Number.isFinite);
/** @param {Channel} channel */
const scaleName = (channel) => `${channel.type} ${channel.unit}`;

/**
 * The least of 1, 2, 5, 10 and so on that holds a value.
 * @param {number} value
 */
function round(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((multiple) => value <= multiple * decade) || 10);
}

export class Viewer {
  /**
   * @param {HTMLCanvasElement} canvas @param {HTMLInputElement} slider @param {HTMLElement} label
   * @param {(channels: string[], spans: number[][], trials: number[]) => void} onMarks @param {(error: Error) => void} onError
   */
  constructor(canvas, slider, label, onMarks, onError) {
    this.canvas = canvas;
    this.slider = slider;
    this.label = label;
    this.onMarks = onMarks;
    this.onError = onError;
    /** @type {Traces} */
    this.traces = { ID: "", Rate: 1, Length: 0, Channels: [], Events: [], Bad: [], Trials: null };
    /** @type {?Traces} */
    this.under = null;
    this.recording = "";
    this.view = { from: 0, seconds: 10, first: 0, rows: 20, gain: 1 };
    /** @type {Map<string, number>} The amplitude of a row's height, for each type of channel. */
    this.scales = new Map();
    /** @type {Set<string>} */
    this.channels = new Set();
    /** @type {number[][]} */
    this.spans = [];
    this.drawing = this.again = false;
    canvas.onkeydown = (event) => this.press(event);
    canvas.onpointerdown = (event) => this.drag(event);
    canvas.addEventListener("wheel", (event) => this.turn(event), { passive: false });
    slider.oninput = () => this.move({ from: slider.valueAsNumber });
    new ResizeObserver(() => this.move({})).observe(canvas);
  }

  /**
   * Keeps the stretch and the scales while the recording stays.
   * @param {Traces} traces @param {?Traces} under @param {string} recording
   */
  show(traces, under, recording) {
    const alike = (/** @type {Traces} */ other) => String(other.Trials) === String(traces.Trials);
    if (recording !== this.recording || !alike(this.traces)) this.clear();
    if (this.view.seconds >= this.duration()) this.view.seconds = 10; // the last result has left no choice
    if (this.view.rows >= this.traces.Channels.length) this.view.rows = 20;
    if (traces.ID !== this.traces.ID) this.scales.clear();
    this.under = under && alike(under) && (!traces.Trials || Math.abs(under.Length / under.Rate - traces.Length / traces.Rate) < 1) ? under : null;
    this.traces = traces;
    this.recording = recording;
    this.mark();
  }

  clear() {
    this.channels.clear();
    this.spans = [];
  }

  mark() {
    const trials = this.traces.Trials, each = trials ? this.duration() / trials.length : 0;
    const touched = (trials || []).filter((_, i) => this.spans.some(([from, to]) => from < (i + 1) * each && to > i * each));
    this.onMarks([...this.channels], trials ? [] : this.spans, [...new Set(touched)]);
    this.move({});
  }

  duration() { return this.traces.Length / this.traces.Rate; }
  width() { return Math.max(1, this.canvas.clientWidth - LEFT - RIGHT); }
  rowHeight() { return (this.canvas.clientHeight - TOP - BOTTOM) / this.view.rows; }
  /** @param {number} x */
  timeAt(x) { return this.view.from + clamp((x - LEFT) / this.width(), 0, 1) * this.view.seconds; }

  /** @param {Partial<Viewer["view"]>} change */
  move(change) {
    if (!this.traces.Length || !this.canvas.clientWidth) return;
    const view = Object.assign(this.view, change), count = this.traces.Channels.length;
    view.seconds = Math.min(Math.max(view.seconds, 8 / this.traces.Rate), this.duration());
    view.from = clamp(view.from, 0, this.duration() - view.seconds);
    view.rows = clamp(view.rows, 1, Math.min(count, 512));
    view.first = clamp(view.first, 0, count - view.rows);
    Object.assign(this.slider, { step: "any", max: this.duration() - view.seconds, value: view.from });
    this.redraw().catch(this.onError);
  }

  /** @param {number} factor @param {number} about A time that stays in its place. */
  zoom(factor, about) { this.move({ seconds: this.view.seconds * factor, from: about - (about - this.view.from) * factor }); }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { from, seconds, first, rows, gain } = this.view, step = seconds * (event.shiftKey ? 1 : 0.25);
    /** @type {Object<string, () => void>} */
    const actions = {
      ArrowLeft: () => this.move({ from: from - step }), ArrowRight: () => this.move({ from: from + step }),
      ArrowUp: () => this.move({ first: first - rows }), ArrowDown: () => this.move({ first: first + rows }),
      PageUp: () => this.move({ rows: Math.ceil(rows * 1.5) }), PageDown: () => this.move({ rows: Math.floor(rows / 1.5) }),
      Home: () => this.move({ from: 0 }), End: () => this.move({ from: Infinity }),
      "[": () => this.zoom(2, from), "]": () => this.zoom(0.5, from),
      "+": () => this.move({ gain: gain * 2 }), "=": () => this.move({ gain: gain * 2 }), "-": () => this.move({ gain: gain / 2 }),
      Escape: () => { this.clear(); this.mark(); },
    };
    if (!(event.key in actions) || event.metaKey || event.ctrlKey !== event.altKey) return; // AltGr may type a bracket
    event.preventDefault();
    actions[event.key]();
  }

  /** @param {WheelEvent} event */
  turn(event) {
    event.preventDefault();
    if (event.ctrlKey) this.zoom(1.25 ** Math.sign(event.deltaY), this.timeAt(event.offsetX));
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.move({ from: this.view.from + (event.deltaX || event.deltaY) / this.width() * this.view.seconds });
    else this.move({ first: this.view.first + Math.sign(event.deltaY) * Math.ceil(this.view.rows / 10) });
  }

  /** @param {PointerEvent} down */
  drag(down) {
    const start = down.offsetX, from = this.view.from, time = this.timeAt(start), span = [time, time];
    if (start < LEFT) {
      const channel = this.traces.Channels[this.view.first + clamp(Math.floor((down.offsetY - TOP) / this.rowHeight()), 0, this.view.rows - 1)];
      if (!this.channels.delete(channel.name)) this.channels.add(channel.name);
      this.mark();
      return;
    }
    if (down.shiftKey) this.spans.push(span);
    this.canvas.setPointerCapture(down.pointerId);
    this.canvas.onpointermove = ({ offsetX }) => {
      span.splice(0, 2, Math.min(time, this.timeAt(offsetX)), Math.max(time, this.timeAt(offsetX)));
      this.move(down.shiftKey ? {} : { from: from - (offsetX - start) / this.width() * this.view.seconds });
    };
    this.canvas.onpointerup = this.canvas.onpointercancel = () => {
      this.canvas.onpointermove = this.canvas.onpointerup = null;
      this.spans = this.spans.filter(([a, b]) => b - a > 0.002).sort((a, b) => a[0] - b[0]);
      this.mark();
    };
  }

  /** @param {?Traces} traces @param {Channel[]} wanted @param {Viewer["view"]} view @returns {Promise<Stretch>} */
  async fetch(traces, wanted, view) {
    const rows = new Map();
    if (!traces) return { from: 0, to: 0, rows };
    const from = Math.floor(view.from * traces.Rate), to = Math.min(traces.Length, Math.ceil((view.from + view.seconds) * traces.Rate));
    const indices = wanted.map(({ name }) => traces.Channels.findIndex((own) => own.name === name)).filter((index) => index >= 0);
    const columns = Math.min(to - from, Math.round(this.width() * devicePixelRatio), 4096);
    if (columns > 0 && indices.length) {
      const response = await fetch(`traces?id=${traces.ID}&from=${from}&to=${to}&columns=${columns}&channels=${indices}`);
      if (!response.ok) throw new Error(await response.text());
      const values = new Float32Array(await response.arrayBuffer());
      indices.forEach((index, i) => rows.set(traces.Channels[index].name, values.subarray(2 * i * columns, 2 * (i + 1) * columns)));
    }
    return { from: from / traces.Rate, to: to / traces.Rate, rows };
  }

  /** Has one request under way at a time, and ends on the latest view. */
  async redraw() {
    this.again = true;
    if (this.drawing) return;
    this.drawing = true;
    try {
      while (this.again) {
        this.again = false;
        const view = { ...this.view }, traces = this.traces, channels = traces.Channels.slice(view.first, view.first + view.rows);
        const [own, under] = await Promise.all([this.fetch(traces, channels, view), this.fetch(this.under, channels, view)]);
        if (traces === this.traces) this.paint(view, channels, own, under);
      }
    } finally {
      this.drawing = false;
    }
  }

  /** @param {Channel[]} channels @param {Stretch} stretch */
  findScales(channels, stretch) {
    for (const name of new Set(channels.map(scaleName))) {
      if (this.scales.has(name)) continue;
      const ranges = channels.filter((channel) => scaleName(channel) === name).map((channel) => finite(stretch.rows.get(channel.name) || new Float32Array()))
        .map((values) => quantile(values, 0.98) - quantile(values, 0.02)).filter((range) => range > 0);
      if (ranges.length) this.scales.set(name, round(quantile(ranges, 0.5) / 2));
    }
  }

  /** @param {Viewer["view"]} view @param {Channel[]} channels @param {Stretch} own @param {Stretch} under */
  paint(view, channels, own, under) {
    const canvas = this.canvas, c = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    c.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(c, { font: "11px sans-serif", textBaseline: "middle", textAlign: "center", lineWidth: 0.8 });
    const right = LEFT + this.width(), bottom = canvas.clientHeight - BOTTOM, height = (bottom - TOP) / view.rows;
    const x = (/** @type {number} */ time) => LEFT + clamp((time - view.from) / view.seconds, 0, 1) * this.width();
    /** @param {string} colour @param {number} from @param {number} to */
    const band = (colour, from, to) => {
      c.fillStyle = colour;
      if (to >= view.from && from <= view.from + view.seconds) c.fillRect(x(from), TOP, Math.max(1, x(to) - x(from)), bottom - TOP);
    };
    const step = round(view.seconds / 12), trials = this.traces.Trials;
    for (let time = Math.ceil(view.from / step) * step; time <= view.from + view.seconds; time += step) {
      band("#eeeeee", time, time);
      c.fillStyle = INK;
      c.fillText(`${Number(time.toFixed(6))} s`, x(time), bottom + 12);
    }
    if (trials) trials.forEach((_, i) => i % 2 && band("#00000010", i * this.duration() / trials.length, (i + 1) * this.duration() / trials.length));
    for (const { From, To } of this.traces.Bad) band(`${BAD}26`, From, To);
    for (const [from, to] of this.spans) band(`${MARKED}55`, from, to);
    let free = 0;
    const events = this.traces.Events.filter(({ Onset }) => Onset >= view.from && Onset <= view.from + view.seconds);
    for (const { Onset, Label } of events) {
      band(events.length > 100 ? `${EVENT}30` : EVENT, Onset, Onset);
      const half = c.measureText(Label).width / 2;
      if (x(Onset) - half < free) continue;
      c.fillStyle = EVENT;
      c.fillText(Label, x(Onset), TOP / 2);
      free = x(Onset) + half + 4;
    }
    this.findScales(channels, own);
    const labelled = new Set();
    channels.forEach((channel, i) => {
      const middle = TOP + (i + 0.5) * height, scale = (this.scales.get(scaleName(channel)) || 1) / view.gain;
      const colour = this.channels.has(channel.name) ? MARKED : channel.bad ? BAD : INK;
      for (const stretch of [under, own]) {
        const row = stretch.rows.get(channel.name) || new Float32Array(), values = finite(row), mean = values.reduce((sum, value) => sum + value, 0) / values.length;
        c.strokeStyle = stretch === own ? colour : INPUT;
        c.beginPath();
        row.forEach((value, j) => {
          const at = x(stretch.from + (j >> 1) / (row.length / 2) * (stretch.to - stretch.from)), y = clamp(middle - (value - mean) / scale * height, TOP, bottom);
          if (Number.isFinite(value)) c[Number.isFinite(row[j - 1]) ? "lineTo" : "moveTo"](at, y);
        });
        c.stroke();
      }
      Object.assign(c, { fillStyle: colour, textAlign: "right" });
      if (i % Math.ceil(11 / height) === 0) c.fillText(channel.name, LEFT - 6, middle, LEFT - 8);
      if (labelled.has(scaleName(channel))) return;
      labelled.add(scaleName(channel));
      const [factor, unit] = UNITS[channel.unit] || [1, channel.unit];
      Object.assign(c, { fillStyle: SCALE, textAlign: "left" });
      c.fillRect(right + 5, middle - height / 2, 2, height);
      c.fillText(`${Number((scale * factor).toPrecision(3))} ${unit}`, right + 11, middle, RIGHT - 12);
    });
    this.label.textContent = `${view.from.toFixed(2)} to ${(view.from + view.seconds).toFixed(2)} s of ${this.duration().toFixed(2)} s; ` +
      `channels ${view.first + 1} to ${view.first + view.rows} of ${this.traces.Channels.length}${under.rows.size ? "; over its input" : ""}`;
  }
}
