// Draws each `figure.chart` as it comes into view, and all of them before printing.
"use strict";
(() => {
  const HOUR = 3600e3;
  const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  const PAPER_WIDTH = 660;
  const TICK_WIDTH = 76;
  // Within a step, so that the point nearest the pointer always belongs to the step under it.
  const INSET = 1e-4;
  const CONFIG = { displayModeBar: false, showTips: false, typesetMath: false, doubleClick: "reset" };

  // A time axis counts hours. A `wall` is a Date whose UTC fields read as the local clock does.
  const day = (wall) => `${wall.getUTCDate()} ${MONTHS[wall.getUTCMonth()]}`;
  const time = (wall) => wall.toISOString().slice(11, 16);
  const wallOf = (meta, hours, ahead) => new Date(Math.round(meta.start + (hours + ahead) * 3600) * 1000);

  function moment(meta, hours) {
    const [, ahead, name] = meta.clocks.findLast(([from]) => from <= hours + 1e-6);
    const wall = wallOf(meta, hours, ahead);
    return [`${day(wall)} ${wall.getUTCFullYear()}`, `${time(wall)} ${name}`];
  }

  // Round readings of the clock, about `spacing` hours apart, each with a label and what stands under it.
  function* readings(first, last, spacing) {
    const hours = [0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 168, 336].find((each) => each >= spacing);
    if (hours) {
      const monday = 96 * HOUR, step = hours * HOUR;
      for (let at = Math.ceil((first - monday) / step) * step + monday; at <= last; at += step) {
        const wall = new Date(at);
        yield hours < 24 ? [wall, time(wall), day(wall)] : [wall, day(wall), wall.getUTCFullYear()];
      }
      return;
    }
    const months = [1, 2, 3, 4, 6].find((each) => each * 730 >= spacing) ?? 12 * Math.ceil(spacing / 8760);
    const roundYear = first.getUTCFullYear() - (first.getUTCFullYear() % Math.ceil(months / 12));
    for (let month = 0; ; month += months) {
      const wall = new Date(Date.UTC(roundYear, month));
      if (wall > last) return;
      const year = wall.getUTCFullYear();
      if (wall >= first) yield months < 12 ? [wall, MONTHS[wall.getUTCMonth()], year] : [wall, year, ""];
    }
  }

  function ticks(meta, [low, high], width) {
    const spacing = (high - low) / Math.max(2, (width - 80) / TICK_WIDTH), found = new Map();
    let above;
    meta.clocks.forEach(([from, ahead, name], place) => {
      const until = meta.clocks[place + 1]?.[0] ?? Infinity;
      const [first, last] = [Math.max(from, low), Math.min(until, high)].map((x) => wallOf(meta, x, ahead));
      for (const [wall, label, under] of readings(first, last, spacing)) {
        const hours = Math.max(0, (wall / 1000 - meta.start) / 3600 - ahead);
        const context = meta.clocks.length > 1 && spacing <= 12 ? `${under} ${name}` : under;
        if (hours >= until) continue;
        found.set(hours, context === above || !context ? `${label}` : `${label}<br>${context}`);
        above = context;
      }
    });
    return found;
  }

  // Aliases turn hours into times. A tick sits a hair off its hour, whose own alias is for the pointer.
  function timeLabels({ layout: { meta }, hover }, range, width) {
    const tickvals = [], labelalias = { ...hover };
    ticks(meta, range, width).forEach((label, hours) => {
      tickvals.push(hours + (hours < range[1] ? INSET : -INSET) / 2);
      labelalias[tickvals.at(-1).toFixed(6)] = label;
    });
    return { tickmode: "array", tickangle: 0, tickformat: ".6f", hoverformat: ".6f", tickvals, labelalias };
  }

  function placeInTime(figure) {
    const { meta, xaxis } = figure.layout, moments = meta.edges.map((edge) => moment(meta, edge)), steps = [];
    figure.hover = {};
    meta.edges.forEach((edge, place) => {
      const [date, clock] = moments[place];
      figure.hover[edge.toFixed(6)] = `${date}, ${clock}`;
      if (!place) return;
      const inside = [meta.edges[place - 1] + INSET, edge - INSET], from = moments[place - 1];
      const span = `${from.join(", ")} to ${date === from[0] ? "" : `${date}, `}${clock}`;
      inside.forEach((x) => (figure.hover[x.toFixed(6)] = span));
      steps.push(...inside);
    });
    for (const trace of figure.data) {
      if (trace.meta === "edges") trace.x = meta.edges;
      if (trace.meta === "steps") Object.assign(trace, { x: steps, y: trace.y.flatMap((y) => [y, y]) });
    }
    Object.assign(xaxis, { type: "linear", range: [0, meta.edges.at(-1)], minallowed: 0, maxallowed: meta.edges.at(-1) });
    figure.layout.hoverdistance = -1;
  }

  function draw(plot, width = plot.clientWidth) {
    const figure = figures.get(plot), { layout } = figure, fresh = !figure.width, timed = layout.meta?.clocks;
    if (!width || width === figure.width) return;
    if (fresh && timed) placeInTime(figure);
    figure.width = width;
    const xaxis = { ...layout.xaxis, ...(timed && timeLabels(figure, layout.xaxis.range, width)) };
    // On a phone a key has a line for each entry, and must not squeeze the plot.
    const entries = figure.data.filter((trace) => trace.name && trace.showlegend !== false).length;
    const height = layout.height + (width < 480 && !printing ? 19 * Math.min(Math.max(entries - 3, 0), 10) : 0);
    plot.style.height = `${height}px`;
    // A finger that drags should scroll the page.
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
    Plotly.react(plot, figure.data, structuredClone({ ...layout, xaxis, width, height, dragmode }), CONFIG).then(() => {
      plot.dataset.drawn = "";
    });
    if (!fresh || !timed) return;
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => /^xaxis\.(auto)?range/.test(key))) return;
      const { tickvals, labelalias } = timeLabels(figure, plot.layout.xaxis.range, figure.width);
      Plotly.relayout(plot, { "xaxis.tickvals": tickvals, "xaxis.labelalias": labelalias });
    });
  }

  const figures = new Map(), waiting = [];
  let printing = false;

  // One at a time, so that the first shows without waiting for the others.
  function drawNext() {
    if (!printing) draw(waiting[0]);
    requestAnimationFrame(() => setTimeout(() => {
      waiting.shift();
      if (waiting.length) drawNext();
    }));
  }
  const sizes = new ResizeObserver((entries) => entries.forEach(({ target }) => {
    if (waiting.push(target) === 1) requestAnimationFrame(() => setTimeout(drawNext));
  }));
  const view = new IntersectionObserver((entries) => entries.forEach(({ target, isIntersecting }) => {
    if (!isIntersecting) return;
    view.unobserve(target);
    sizes.observe(target);
  }), { rootMargin: "600px" });

  for (const plot of document.querySelectorAll(".chart-plot:has(+ script)")) {
    figures.set(plot, JSON.parse(plot.nextElementSibling.textContent));
    plot.style.height = `${figures.get(plot).layout.height}px`;
    (figures.size === 1 ? sizes : view).observe(plot);
  }
  // For a figure that changes, such as a running job's.
  window.headraceCharts = {
    draw(plot, figure) {
      figures.set(plot, figure);
      plot.style.height = `${figure.layout.height}px`;
      draw(plot);
      sizes.observe(plot);
    },
  };
  addEventListener("beforeprint", () => {
    printing = true;
    const isHalf = (plot) => plot.closest(".chart-grid > :not(:only-child)");
    figures.forEach((_, plot) => draw(plot, isHalf(plot) ? PAPER_WIDTH / 2 - 10 : PAPER_WIDTH));
  });
  addEventListener("afterprint", () => {
    printing = false;
    figures.forEach((_, plot) => draw(plot));
  });
})();
