// Plots, by uPlot, in the page's colours.

import { make } from "#dom";
import { colour, font, onTheme, rem } from "#theme";

/** @param {number | null} value */
export function figure(value) {
  if (value === null) return "–";
  const isTiny = value !== 0 && Math.abs(value) < 1e-4;
  return (isTiny ? Number(value.toPrecision(2)).toExponential() : `${Number(value.toPrecision(4))}`).replaceAll(
    "-",
    "−",
  );
}

/**
 * @param {string} label with its unit
 * @returns {ChartAxis}
 */
export function axis(label, isVertical = false) {
  const size = rem();
  return {
    label,
    labelFont: font(0.8 * size),
    labelSize: 1.3 * size,
    font: font(0.8 * size, 400),
    size: (isVertical ? 3.6 : 1.9) * size,
    space: (isVertical ? 1.7 : 4.2) * size,
    stroke: () => colour("muted"),
    grid: { stroke: () => colour("grid"), width: 1 },
    ticks: { show: false },
    values: (_, splits) => splits.map(figure),
  };
}

/** Steps for an axis that counts. */
const WHOLE = Array.from({ length: 7 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();

/** A chart in a card, which follows the card's width and the page's theme. */
export class Plot {
  #cursor = make("div", { class: "now", hidden: "" });

  /**
   * @param {HTMLElement} parent
   * @param {string} title
   * @param {Omit<ChartOptions, "width">} options
   * @param {Chart["data"]} data
   */
  constructor(parent, title, options, data) {
    const holder = make("div", { class: "chart", role: "img", "aria-label": title });
    this.reading = make("span", { class: "reading" });
    this.element = make("figure", { class: "card" }, make("figcaption", {}, title, this.reading), holder);
    parent.append(this.element);
    const cursor = { y: false, drag: { x: false, y: false }, points: { show: false } };
    const padding = /** @type {[number, number, number, number]} */ ([10, 16, 0, 0]);
    this.chart = new uPlot(
      { width: holder.clientWidth, legend: { show: false }, cursor, padding, ...options },
      data,
      holder,
    );
    this.chart.over.append(this.#cursor);
    new ResizeObserver(() => {
      const width = holder.clientWidth;
      if (width > 0 && width !== this.chart.width) this.chart.setSize({ width, height: options.height });
    }).observe(holder);
    onTheme(() => this.chart.redraw());
  }

  /** @param {(x: number) => void} pick called with the value under a click */
  onPick(pick) {
    this.chart.over.style.cursor = "pointer";
    this.chart.over.addEventListener("click", (event) => pick(this.chart.posToVal(event.offsetX, "x")));
  }

  /** @param {number} x where to draw the line that says "now" */
  mark(x) {
    const { min, max } = this.chart.scales.x;
    const share = (x - (min ?? 0)) / ((max ?? 1) - (min ?? 0));
    this.#cursor.hidden = !(share >= 0 && share <= 1);
    this.#cursor.style.left = `${100 * share}%`;
  }
}

/**
 * One or more lines that share axes, with zero always in view.
 * @param {HTMLElement} parent
 * @param {{ title: string, x: string, y: string, counts?: ("x" | "y")[], colours: string[], floats?: boolean, height?: number }} look
 * @param {Chart["data"]} data
 */
export function lineChart(parent, { title, x, y, counts = [], colours, floats = false, height = 11.5 }, data) {
  /** @type {(chart: Chart, min: number | null, max: number | null) => [number, number]} */
  const range = (_, min, max) => {
    const [low, high] = [floats ? (min ?? 0) : Math.min(min ?? 0, 0), max ?? 0];
    // Rounding noise must not look like an event.
    const room = high - low > 1e-4 ? 0.08 * (high - low) : 1;
    return [floats || low < 0 ? low - room : 0, high + room];
  };
  const lines = colours.map((name, index) => ({
    stroke: () => colour(name),
    width: 1.8,
    pxAlign: 0,
    dash: index ? [6, 4] : [],
    points: { show: data[0].length === 1 },
  }));
  const steps = (/** @type {"x" | "y"} */ name) => (counts.includes(name) ? { incrs: WHOLE } : {});
  const axes = [
    { ...axis(x), ...steps("x") },
    { ...axis(y, true), ...steps("y") },
  ];
  const scales = { x: { time: false }, y: { range } };
  return new Plot(parent, title, { height: height * rem(), scales, axes, series: [{}, ...lines] }, data);
}

/** Names of more letters are cut, on a phone and elsewhere. */
const LETTERS = [20, 40];

/**
 * A chart with named rows from the top down, whose marks the caller draws. A row's height is in the unit of text.
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {{ names: string[], x: ChartAxis, range: Span, rowHeight: number, draw: (chart: Chart) => void }} look
 */
export function rowChart(parent, title, { names, x, range, rowHeight, draw }) {
  const letters = Math.min(LETTERS[Number(innerWidth >= 600)], Math.max(...names.map((name) => name.length)));
  const cut = names.map((name) => (name.length > letters ? `${name.slice(0, letters - 9)}…${name.slice(-8)}` : name));
  const y = { ...axis("", true), label: undefined, size: (0.42 * letters + 1.2) * rem(), stroke: () => colour("ink") };
  /** @type {Omit<ChartOptions, "width">} */
  const options = {
    height: (rowHeight * names.length + (x.label ? 4 : 2.7)) * rem(),
    scales: { x: { time: false, range }, y: { dir: -1, range: [-0.6, names.length - 0.4] } },
    axes: [x, { ...y, space: 1, splits: () => [...names.keys()], values: () => cut }],
    series: [{}, { points: { show: false } }],
    hooks: { draw: [draw] },
  };
  return new Plot(parent, title, options, [range, [null, null]]);
}

/**
 * The mark of what went wrong, which reaches `size` each way.
 * @param {CanvasRenderingContext2D} pen
 * @param {Point} centre
 * @param {number} size
 */
export function drawCross(pen, [x, y], size) {
  pen.beginPath();
  for (const side of [-size, size]) {
    pen.moveTo(x - size, y - side);
    pen.lineTo(x + size, y + side);
  }
  Object.assign(pen, { strokeStyle: colour("alarm"), lineWidth: size / 1.5 }).stroke();
}
