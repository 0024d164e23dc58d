// Follows a job's events. The stream always starts from the first, so it also draws a job that has ended.
"use strict";

(() => {
  const FINAL = ["succeeded", "failed", "cancelled"];
  const RETRY_MS = 5000;
  const REDRAW_MS = 400;
  const byId = (id) => document.getElementById(id);
  const card = byId("job"), plot = card.querySelector(".chart-plot");
  const isLive = "live" in card.dataset, phases = JSON.parse(card.dataset.phases);
  const number = (value, digits) => value.toLocaleString("en", { maximumSignificantDigits: digits });
  let source, reports, redraw;

  function listen() {
    source?.close();
    // A browser opens few connections to one host, so a hidden tab gives its own up.
    if (document.hidden) return;
    reports = [];
    source = new EventSource(`/v1/jobs/${card.dataset.job}/events`);
    source.addEventListener("status", (event) => changed(JSON.parse(event.data)));
    source.addEventListener("progress", (event) => progressed(JSON.parse(event.data)));
    source.onerror = () => {
      if (!isLive) return;
      byId("phase").textContent = "The connection is lost. Trying again; the job goes on.";
      source.close();
      setTimeout(recover, RETRY_MS);
    };
  }

  // Once the service answers, the page itself knows best: the session may have ended meanwhile.
  function recover() {
    fetch("/readyz").then(({ ok }) => (ok ? location.reload() : Promise.reject())).catch(() => setTimeout(recover, RETRY_MS));
  }

  function changed({ status }) {
    if (FINAL.includes(status)) {
      source.close();
      if (isLive) location.replace(`/jobs/${card.dataset.job}`);
      return;
    }
    reports = []; // each attempt counts its seconds anew
    if (!isLive) return;
    const badge = card.querySelector(".badge"), isRunning = status === "running";
    const history = byId("history");
    if (isRunning && history.children.length === 1) history.appendChild(document.createElement("li")).append("Started");
    badge.textContent = isRunning ? "Running" : "Queued";
    badge.classList.toggle("busy", isRunning);
    document.title = document.title.replace(/^\w+/, badge.textContent);
    byId("phase").textContent = isRunning ? "Starting" : "Waiting for a worker. You can leave this page; the job goes on.";
  }

  function progressed(report) {
    if (isLive && byId("phase").textContent !== phases[report.phase]) byId("phase").textContent = phases[report.phase];
    if (!plot) return;
    reports.push(report);
    redraw ??= setTimeout(show, REDRAW_MS);
  }

  function show() {
    redraw = window.headraceCharts ? null : setTimeout(show, REDRAW_MS);
    const last = (field) => reports.findLast((report) => report[field] !== null)?.[field];
    const [cost, bound, iteration] = ["objective", "lower_bound", "iteration"].map(last);
    const hasBounds = cost !== undefined || bound !== undefined;
    byId("convergence").hidden = !hasBounds;
    byId("no-bounds").hidden = hasBounds;
    const gap = (cost - bound) / Math.max(1, Math.abs(cost));
    const texts = {
      objective: cost !== undefined && number(cost, 8),
      lower_bound: bound !== undefined && number(bound, 8),
      gap: gap > -1e-9 && `${number(gap < 1e-9 ? 0 : 100 * gap, 3)} %`,
      iteration: iteration !== undefined && number(iteration, 21),
    };
    for (const stat of card.querySelectorAll("[data-field]")) {
      stat.hidden = !texts[stat.dataset.field];
      stat.querySelector(".value").textContent = texts[stat.dataset.field];
    }
    if (!window.headraceCharts || !hasBounds) return;
    const figure = JSON.parse(plot.nextElementSibling.textContent);
    figure.data = figure.data.filter((trace) => last(trace.meta) !== undefined);
    for (const trace of figure.data) {
      const known = reports.filter((report) => report[trace.meta] !== null);
      Object.assign(trace, { x: known.map((each) => each.seconds), y: known.map((each) => each[trace.meta]) });
      if (known.length > 40) trace.mode = "lines";
    }
    // The first figures can be so far off that they would flatten all the rest.
    const later = figure.data.flatMap(({ y }) => y.slice(Math.floor(y.length / 8)));
    const [low, high] = [Math.min, Math.max].map((pick) => later.reduce((a, b) => pick(a, b)));
    if (high > low) figure.layout.yaxis.range = [low - (high - low) / 8, high + (high - low) / 8];
    window.headraceCharts.draw(plot, figure);
  }

  if (!isLive && !plot) return;
  document.addEventListener("visibilitychange", listen);
  listen();
})();
