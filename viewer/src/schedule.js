// The schedule: each event's window as a bar, and when it happened as a mark.

import { axis, drawCross, rowChart } from "#charts";
import { make, seconds, table } from "#dom";
import { colour, colourOf, rem } from "#theme";

/** Of more events than this, those outside their windows are charted first. */
const MOST_ROWS = 40;
const WORDS = { open: "to come", met: "in time", late: "late", missed: "missed", replaced: "replaced by a new plan" };

/** @param {Commitment} row */
const isBroken = ({ outcome }) => outcome === "late" || outcome === "missed";

/** @param {Commitment} row */
const urgency = (row) => (isBroken(row) ? 2 : Number(!/\.pass\d+$/.test(row.event)));

/**
 * @param {Chart} chart
 * @param {Commitment[]} rows
 * @param {Map<number, Actor>} cast
 */
function drawRows(chart, rows, cast) {
  const { ctx, bbox } = chart;
  const unit = (rem() / 16) * devicePixelRatio;
  const across = (/** @type {number} */ time) => Math.min(chart.valToPos(time, "x", true), bbox.left + bbox.width);
  ctx.save();
  rows.forEach((row, index) => {
    const [y, actor] = [chart.valToPos(index, "y", true), cast.get(row.robot)];
    const [from, until] = row.window.map(across);
    ctx.beginPath();
    ctx.roundRect(from - unit, y - 6 * unit, until - from + 2 * unit, 12 * unit, 3 * unit);
    if (until === bbox.left + bbox.width) {
      // It goes on beyond the chart.
      ctx.moveTo(until - 2 * unit, y - 9 * unit);
      ctx.lineTo(until + 10 * unit, y);
      ctx.lineTo(until - 2 * unit, y + 9 * unit);
    }
    ctx.fillStyle = actor ? colourOf(actor) : colour("muted");
    ctx.globalAlpha = row.outcome === "replaced" ? 0.3 : 1;
    ctx.fill();
    ctx.globalAlpha = 1;
    if (row.outcome === "replaced") return;
    const [x, size] = [across(row.actual ?? row.window[1]), 4.5 * unit];
    if (isBroken(row)) {
      drawCross(ctx, [x, y], size);
      return;
    }
    ctx.beginPath();
    ctx.arc(x, y, size, 0, 2 * Math.PI);
    Object.assign(ctx, { fillStyle: colour("ink"), strokeStyle: colour("card"), lineWidth: 1.5 * unit }).fill();
    ctx.stroke();
  });
  ctx.restore();
}

/**
 * The same facts as text, for look-up and for screen readers.
 * @param {Commitment[]} rows
 */
function listing(rows) {
  const all = table(
    ["Step", "From", "Until", "Happened", "Outcome", "In schedule.json"],
    rows.map(({ event, meaning, window, actual, outcome }) => [
      meaning,
      ...window.map(seconds),
      actual === null ? "–" : seconds(actual),
      WORDS[outcome],
      event,
    ]),
  );
  return make(
    "details",
    {},
    make("summary", {}, `All ${rows.length} steps as a table`),
    make("div", { class: "wide" }, all),
  );
}

/**
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {Commitment[]} schedule
 * @param {Map<number, Actor>} cast
 * @param {Span} span from the plan's start to the run's end
 */
export function scheduleChart(parent, title, schedule, cast, [start, end]) {
  const byUrgency = schedule.toSorted((a, b) => urgency(b) - urgency(a));
  const rows = byUrgency.slice(0, MOST_ROWS).toSorted((a, b) => a.robot - b.robot || a.window[0] - b.window[0]);
  // A window may stay open until a distant horizon, which says nothing.
  const last = Math.max(
    start + 1,
    ...rows.map((row) => row.actual ?? (isBroken(row) ? Math.min(row.window[1], end) : row.window[0])),
  );
  const latest = last + 0.15 * (last - start);
  const plot = rowChart(parent, title, {
    names: rows.map(({ meaning }) => meaning),
    x: axis("time (s)"),
    range: [start - 0.01 * (latest - start), latest],
    rowHeight: 1.4,
    draw: (chart) => drawRows(chart, rows, cast),
  });
  if (rows.length < schedule.length)
    plot.reading.append(`${rows.length} of ${schedule.length} steps; checkpoints are left out first`);
  plot.element.append(listing(schedule));
  return plot;
}
