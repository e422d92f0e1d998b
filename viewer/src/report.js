// The entry point of report.html.

import { showConvergence } from "#convergence";
import { byId, listSections, make, readData, seconds, section } from "#dom";
import { byNumber, trails } from "#frames";
import { overview } from "#ground";
import { MeasurePlots } from "#measures";
import { Replay } from "#replay";
import { scheduleChart } from "#schedule";
import { momentLink, showVerdict } from "#verdict";

/**
 * @param {RunReport} report
 * @param {Replay} replay
 */
function showSchedules({ plans }, replay) {
  const explanation =
    "Each robot promised the others a window of time, the bar, for each step of its way. A dot is when it took the " +
    "step: before the bar if it had heard that the way was clear. A cross is a step that came late or never. At a " +
    "checkpoint two paths come close, and the robots pass in the planned order. A robot may be ready for a meeting " +
    "long before the others are.";
  const parent = section("schedule", "Schedule", explanation);
  return plans.flatMap(({ from, schedule }, index) => {
    const title = index === 0 ? "The plan at the start" : `The new plan from ${seconds(from)}`;
    return schedule.length ? [scheduleChart(parent, title, schedule, replay.cast, [from, replay.end])] : [];
  });
}

/**
 * The address `#t=12.5&robot=ada` is a moment of the replay; either part may be left out, and `robot` repeated.
 * @param {Replay} replay
 */
function followLinks(replay) {
  const follow = (/** @type {string} */ hash) => {
    const moment = new URLSearchParams(hash.slice(1));
    const [time, robots] = [Number.parseFloat(moment.get("t") ?? ""), moment.getAll("robot")];
    // The sections are made after the browser has looked for them.
    if (!Number.isFinite(time) && robots.length === 0) return document.getElementById(hash.slice(1))?.scrollIntoView();
    replay.pauseAt(Number.isFinite(time) ? time : replay.timeWith(robots[0]), robots);
    byId("replay").scrollIntoView();
  };
  addEventListener("hashchange", () => follow(location.hash));
  // A second click on a link changes no address.
  addEventListener("click", ({ target }) => target instanceof HTMLAnchorElement && follow(target.hash));
  requestAnimationFrame(() => requestAnimationFrame(() => follow(location.hash)));
}

/** @param {RunReport} report */
function show(report) {
  const { frames, notes, convergence } = report;
  document.title = `${report.title} · flockstep`;
  byId("title").textContent = report.title;
  byId("main").replaceChildren();
  showVerdict(report);
  if (frames.length === 0) return;

  const cast = byNumber(report.cast);
  const visited = [...trails(frames, 0, frames.length - 1, 200).values()].flat();
  const home = overview(report.ground, [...visited, ...report.cast.flatMap(({ goal }) => (goal ? [goal] : []))]);
  const replay = new Replay(
    section("replay", "Replay", "Click a robot to single it out. Drag to move the view."),
    report,
    cast,
    home,
  );
  const schedules = report.plans.length ? showSchedules(report, replay) : [];
  const measures = new MeasurePlots(section("safety", "Safety", "Click a plot to move the replay there."), 1);
  measures.show([report.measures]);
  const plots = [...schedules, ...measures.plots];
  for (const plot of plots) plot.onPick((time) => replay.pauseAt(time));
  replay.listeners.push((time) => {
    measures.read(time);
    for (const plot of plots) plot.mark(time);
  });
  if (convergence?.turns.length) {
    const explanation =
      "The robots plan in turn, and raise the weights of the constraints that they break until none is.";
    showConvergence(section("planning", "Planning", explanation), report, convergence, cast, home);
  }
  if (notes.length) {
    const items = notes.map(({ time, text }) => make("li", {}, momentLink(time), make("span", {}, text)));
    section("log", "Log", "Faults, and what the robots had to say.").append(
      make("ol", { class: "card log" }, ...items),
    );
  }
  listSections();
  requestAnimationFrame(() => replay.seek(replay.time));
  followLinks(replay);
}

show(await readData());
