// Charts with a row for each setting of a sweep: shares with their intervals, and the runs' figures as dots.

import { axis, drawCross, rowChart } from "#charts";
import { colour, rem } from "#theme";

/** The golden ratio spreads any number of dots evenly over a row's height. */
const SCATTER = (Math.sqrt(5) - 1) / 2;

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Point} centre
 * @param {number} radius
 */
function drawDot(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: colour("accent") }).fill();
}

/**
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {Rows} rows
 * @param {Span} range
 * @param {(pen: CanvasRenderingContext2D, row: number, across: (value: number) => number, y: number, unit: number) => void} drawRow
 */
function chart(parent, title, { names, meaning }, range, drawRow) {
  /** @param {Chart} plot */
  const draw = (plot) => {
    const across = (/** @type {number} */ value) => plot.valToPos(value, "x", true);
    plot.ctx.save();
    for (const row of names.keys())
      drawRow(plot.ctx, row, across, plot.valToPos(row, "y", true), (rem() / 16) * devicePixelRatio);
    plot.ctx.restore();
  };
  const x = { ...axis(""), label: undefined };
  rowChart(parent, title, { names, x, range, rowHeight: 2.1, draw }).reading.append(meaning && `by ${meaning}`);
}

/**
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {Rows} rows
 * @param {Share[]} shares
 */
export function intervalChart(parent, title, rows, shares) {
  const room = Math.max(1, ...shares.map(({ low }) => 100 - 100 * low));
  chart(parent, title, rows, [100 - 1.04 * room, 100 + 0.03 * room], (pen, row, across, y, unit) => {
    const [mean, low, high] = [shares[row].mean, shares[row].low, shares[row].high].map((share) => across(100 * share));
    Object.assign(pen, { fillStyle: colour("accent"), globalAlpha: 0.35 }).fillRect(
      low,
      y - 5 * unit,
      high - low,
      10 * unit,
    );
    pen.globalAlpha = 1;
    drawDot(pen, [mean, y], 5 * unit);
  });
}

/**
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {Rows} rows
 * @param {{ kept: boolean, value: number }[][]} samples
 */
export function spreadChart(parent, title, rows, samples) {
  const sorted = (/** @type {{ value: number }[]} */ runs) => Float64Array.from(runs, ({ value }) => value).sort();
  const all = sorted(samples.flat());
  if (all.every((value) => value === 0)) return;
  const [low, high] = [all[0], all[all.length - 1]];
  const room = 0.05 * (high - low || Math.abs(high));
  chart(parent, title, rows, [low - room, high + room], (pen, row, across, y, unit) => {
    samples[row].forEach(({ kept, value }, index) => {
      const [x, down] = [across(value), y + 18 * unit * (((0.5 + index * SCATTER) % 1) - 0.5)];
      pen.globalAlpha = kept ? 0.5 : 0.9;
      if (kept) drawDot(pen, [x, down], 2.8 * unit);
      else drawCross(pen, [x, down], 3 * unit);
    });
    const values = sorted(samples[row]);
    const median = across((values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2);
    Object.assign(pen, { fillStyle: colour("ink"), globalAlpha: 1 }).fillRect(
      median - unit,
      y - 13 * unit,
      2 * unit,
      26 * unit,
    );
  });
}
