// The entry point of sweep.html: many runs of one mission.

import { button, byId, listSections, make, readData, section, showFigures, table } from "#dom";
import { intervalChart, spreadChart } from "#spread";

/** The settings that are plotted, and the failures and the promises that are listed at first. */
const [MOST_PLOTTED, MOST_FAILURES, MOST_PROMISES] = [48, 50, 20];

/** @param {SweepReport} sweep */
function showHeadline({ settings, asked }) {
  const runs = settings.flatMap((setting) => setting.runs).length;
  const failures = settings.flatMap((setting) => setting.failures).length;
  const kept = ["No run has ended yet", "The run kept every promise"][runs] ?? `All ${runs} runs kept every promise`;
  const tiles = make("dl", { class: "figures" });
  const figures = { Settings: `${settings.length}`, Runs: runs < asked ? `${runs} of ${asked}` : `${runs}` };
  showFigures(
    tiles,
    Object.entries(figures).map(([label, value]) => ({ label, value, isBetter: false, meaning: "" })),
  );
  const tone = failures || !runs ? "broken" : "kept";
  const headline = make("h1", { id: "verdict", class: tone }, failures ? `${failures} of ${runs} runs failed` : kept);
  byId("main").replaceChildren(make("section", {}, make("div", { class: "headline" }, headline, tiles)));
  if (runs < asked) {
    byId("main").append(make("p", { class: "explanation" }, "It was interrupted. The same command goes on from here."));
  }
}

/**
 * @param {SweepReport} sweep
 * @param {Rows} rows
 */
function showShares({ keys, settings }, rows) {
  const explanation =
    "Each bar is a 95 % confidence interval, by Wilson's method, with one run as one sample. A mission that is " +
    "refused keeps no promise.";
  const parent = section("kept", "Promises", explanation);
  const plots = make("div", { class: "plots" });
  const lines = settings.map(({ values, runs, cleanRuns, keptPromises, ignoresTheSeed }) => [
    ...values,
    `${runs.length}${ignoresTheSeed ? ", all the same, so the interval says nothing" : ""}`,
    cleanRuns[1],
    keptPromises[1],
  ]);
  const heading = [...keys, "Runs", "With every promise kept", "Promises kept"];
  parent.append(plots, make("div", { class: "card wide" }, table(heading, lines)));
  const plotted = settings.slice(0, rows.names.length);
  intervalChart(
    plots,
    "Runs with every promise kept (%)",
    rows,
    plotted.map((setting) => setting.cleanRuns[0]),
  );
  intervalChart(
    plots,
    "Promises kept (%)",
    rows,
    plotted.map((setting) => setting.keptPromises[0]),
  );
}

/**
 * @param {SweepReport} sweep
 * @param {Rows} rows
 */
function showMetrics({ metrics, settings }, rows) {
  const explanation = "A dot is a run, a cross is one that broke a promise, and the upright line is the median.";
  const rest = settings.length > MOST_PLOTTED ? ` The first ${MOST_PLOTTED} settings are plotted.` : "";
  const plots = make("div", { class: "plots" });
  section("spread", "Spread", `${explanation} sweep.csv has every figure.${rest}`).append(plots);
  metrics.forEach((title, metric) => {
    const samples = settings
      .slice(0, rows.names.length)
      .map(({ runs }) =>
        runs.flatMap(({ kept, figures }) => (figures[metric] === null ? [] : { kept, value: figures[metric] })),
      );
    spreadChart(plots, title, rows, samples);
  });
}

/**
 * @param {string} setting
 * @param {SweepFailure} failure
 */
function failureItem(setting, { seed, verdict, trouble, replay, files }) {
  const command = make("code", {}, replay);
  const words = make("div", {}, make("strong", {}, `${setting}seed ${seed}`), make("span", {}, trouble), command);
  const copy = button(
    { "aria-label": `Copy the command for ${setting}seed ${seed}` },
    () => {
      // It stays selected for where a page from a file may not use the clipboard.
      getSelection()?.selectAllChildren(command);
      navigator.clipboard?.writeText(replay).catch(() => {});
    },
    "Copy",
  );
  const report = files ? [make("a", { href: `${files}/report.html` }, "Report")] : [];
  return make("li", { class: "broken" }, make("span", { class: "badge" }, verdict), words, ...report, copy);
}

/** @param {SweepReport} sweep */
function showFailures({ keys, settings, broken }) {
  const failures = settings.flatMap(({ values, failures }) => {
    const setting = values.map((value, index) => `${keys[index]} = ${value}, `).join("");
    return failures.map((failure) => ({ setting, failure }));
  });
  if (failures.length === 0) return;
  const explanation = "Each command makes that very run again, with its report. Type it where the sweep was started.";
  const parent = section("failures", "Failures", explanation);
  if (broken.length) {
    const lines = broken.slice(0, MOST_PROMISES).map(([promise, runs]) => [`${runs}`, promise]);
    parent.append(make("div", { class: "card wide" }, table(["Runs", "Promise broken most often"], lines)));
  }
  const list = make("ul", { class: "promises failures" });
  const showMore = () => {
    const next = failures.splice(0, Math.max(MOST_FAILURES, list.childElementCount));
    for (const { setting, failure } of next) list.append(failureItem(setting, failure));
    more.textContent = `Show more of the other ${failures.length}`;
    more.hidden = failures.length === 0;
  };
  const more = button({ id: "more" }, showMore);
  parent.append(make("div", { class: "card" }, list, more));
  showMore();
}

/** @type {SweepReport} */
const sweep = await readData();
document.title = `Sweep of ${sweep.title} · flockstep`;
byId("title").textContent = `Sweep of ${sweep.title}`;
byId("show-help").remove();
showHeadline(sweep);
if (sweep.settings.length) {
  const names = sweep.settings.slice(0, MOST_PLOTTED).map(({ values }) => values.join(", ") || "all");
  const rows = { names, meaning: sweep.keys.join(", ") };
  showShares(sweep, rows);
  if (sweep.metrics.length) showMetrics(sweep, rows);
  showFailures(sweep);
  listSections();
}
