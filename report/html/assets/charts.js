// Turns the compact data of report/html/charts.py into a Plotly figure.
const drawPlot = (() => {
  "use strict";
  const INK = "#1d2833", SOFT = "#566270", RULE = "#e9edf0";
  const MOST_MARKED_POINTS = 18, CHARACTER_PX = 6.5;

  // Plotly reads a subset of HTML in every label, and %{...} in templates.
  const plain = (text) => String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
  const shortened = (text) => plain(text.length > 44 ? text.slice(0, 43) + "…" : text);
  const monthDate = (month, day = "01") => `${Math.floor(month / 12)}-${String((month % 12) + 1).padStart(2, "0")}-${day}`;
  const scaled = (values, plot) => values.map((value) => (value === null ? null : value / 10 ** plot.decimals));
  const hoverDecimals = (plot) => Math.max(plot.decimals - 2, 0);
  const written = (value, decimals, signDisplay = "auto") =>
    value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay })
      .replace("-", "−");

  function positions(trace, plot) {
    if (trace.x) return trace.x;
    return trace.y.map((_, place) => (plot.axis === "month" ? monthDate(trace.first + place) : trace.first + place));
  }

  function band(trace, plot, base) {
    const low = scaled(trace.low, plot), decimals = hoverDecimals(plot);
    const text = base.y.map((high, at) =>
      high === null || low[at] === null ? "" : `${written(low[at], decimals)} to ${written(high, decimals)}`);
    const edge = { ...base, mode: "lines", line: { width: base.y.length > 1 ? 0 : 1, color: trace.color } };
    return [
      { ...edge, y: low, hoverinfo: "skip", hovertemplate: null },
      { ...edge, fill: "tonexty", fillcolor: trace.color + "26", text, hovertemplate: "%{text}" },
    ];
  }

  function stepBars(trace, plot) {
    const starts = scaled(trace.low, plot);
    const sizes = scaled(trace.y, plot).map((end, at) => (end === null ? null : end - starts[at]));
    const sign = trace.name === "Total" ? "auto" : "exceptZero";
    const text = sizes.map((size) => (size === null ? "" : written(size, Math.max(plot.decimals - 7, 0), sign)));
    return { starts, sizes, text };
  }

  // Zero and every bar, with room past each bar's end for its value.
  function stepsRange(plot, widthPx) {
    const bars = plot.traces.map((trace) => stepBars(trace, plot)).flatMap(({ starts, sizes, text }) =>
      sizes.flatMap((size, at) => (size === null ? [] : [{ size, end: starts[at] + size, textPx: CHARACTER_PX * (text[at].length + 1) }])));
    const ends = [0, ...bars.map((bar) => bar.end)];
    const span = Math.max(...ends) - Math.min(...ends);
    if (!span) return [-1, 1];
    const perPx = span / Math.max(widthPx - 2 * Math.max(...bars.map((bar) => bar.textPx)), 30);
    const edges = [...ends, ...bars.map((bar) => bar.end + (bar.size < 0 ? -1 : 1) * bar.textPx * perPx)];
    return [Math.min(...edges), Math.max(...edges)];
  }

  // A row's label comes as "place:text", so that two rows with one name stay apart.
  function steps(trace, plot, base) {
    const { starts, sizes, text } = stepBars(trace, plot);
    return [{
      type: "bar", orientation: "h", name: base.name, y: trace.x.map((label) => parseInt(label, 10)), x: sizes, base: starts,
      text, textposition: "outside", cliponaxis: false, constraintext: "none", textfont: { color: INK },
      marker: { color: trace.color, line: { color: trace.color, width: 0.5 } }, width: 0.66,
      hovertemplate: `%{y}: %{text} ${plain(plot.unit)}<extra></extra>`,
    }];
  }

  function traces(trace, plot) {
    const value = `%{y:,.${hoverDecimals(plot)}f}`;
    const base = { name: shortened(trace.name), x: positions(trace, plot), y: scaled(trace.y, plot), hovertemplate: value };
    if (plot.axis === "number") base.hovertemplate = `${value} ${plain(plot.unit)} at %{x}`;
    if (trace.kind === "band") return band(trace, plot, base);
    if (trace.kind === "steps") return steps(trace, plot, base);
    if (trace.kind === "bars") return [{ ...base, type: "bar", marker: { color: trace.color, line: { width: 0 } } }];
    if (trace.kind === "points") return [{ ...base, mode: "markers", marker: { color: trace.color, size: 4, opacity: 0.55 } }];
    const isDense = plot.axis === "month" && trace.y.length > 60;
    const isAlone = (y, at) => y !== null && (base.y[at - 1] ?? null) === null && (base.y[at + 1] ?? null) === null;
    const isMarked = stepsSpanned(plot) <= MOST_MARKED_POINTS || base.y.some(isAlone);
    return [{
      ...base, mode: isMarked ? "lines+markers" : "lines", marker: { size: isDense ? 2 : 5 },
      line: { color: trace.color, width: trace.kind === "thin" || isDense ? 1.2 : 2.2, dash: dashes[trace.dash] },
    }];
  }
  const dashes = { solid: "solid", dash: "6px,3px", dot: "2px,3px", dashdot: "8px,3px,2px,3px" };

  function extent(plot) {
    return [
      Math.min(...plot.traces.map((trace) => trace.first)),
      Math.max(...plot.traces.map((trace) => trace.first + trace.y.length - 1)),
    ];
  }

  function stepsSpanned(plot) {
    const [first, last] = extent(plot);
    return plot.axis === "number" ? Infinity : last - first + 1;
  }

  function horizontalAxis(plot, widthPx) {
    const axis = { showgrid: false, zeroline: false, linecolor: "#b8c0c8", ticks: "outside", ticklen: 4, tickcolor: "#b8c0c8",
      tickangle: 0, automargin: true, ...(plot.xTitle && { title: { text: plain(plot.xTitle), standoff: 6, font: { size: 12 } } }) };
    const [first, last] = extent(plot);
    const every = (choices, labelPx) => choices.find((step) => (last - first + 1) / step <= (widthPx - 70) / labelPx);
    if (plot.axis === "year") {
      return { ...axis, tickformat: "d", tick0: 2000, dtick: every([1, 2, 5, 10, 20, 50], 46), range: [first - 0.5, last + 0.5] };
    }
    if (plot.axis === "month") {
      const months = every([1, 2, 3, 6, 12, 24, 60, 120, 240, 600], 64);
      return { ...axis, type: "date", hoverformat: "%B %Y", tick0: "2000-01-01", dtick: `M${months}`,
        tickformat: months < 12 ? "%b %Y" : "%Y", range: [monthDate(first - 1, "16"), monthDate(last, "16")] };
    }
    return plot.axis === "hour" ? { ...axis, tick0: 0, dtick: widthPx > 420 ? 3 : 6, ticksuffix: ":00", range: [-0.5, 23.5] } : axis;
  }

  function shading(plot) {
    const [first, last] = extent(plot);
    if (plot.forecastFrom === null || plot.forecastFrom <= first || plot.forecastFrom > last) return [];
    const edge = (step) => (plot.axis === "year" ? step - 0.5 : monthDate(step - 1, "16"));
    return [{ type: "rect", layer: "below", yref: "paper", y0: 0, y1: 1, x0: edge(plot.forecastFrom), x1: edge(last + 1),
      fillcolor: "rgba(0, 60, 110, 0.04)", line: { width: 0 } }];
  }

  // A level that barely moves is not stretched to fill the chart, where a hair would look like a cliff.
  function valueRange(plot) {
    if (plot.traces.some((trace) => trace.kind === "bars")) return {};
    const values = plot.traces.flatMap((trace) => scaled([...trace.y, ...(trace.low ?? [])], plot)).filter((y) => y !== null);
    const low = Math.min(...values), high = Math.max(...values), middle = (low + high) / 2;
    return low > 0 && high - low < 0.08 * middle ? { range: [0.955 * middle, 1.045 * middle] } : {};
  }

  function layout(plot, element) {
    const values = { gridcolor: RULE, zerolinecolor: "#b8c0c8", automargin: true, ticklabelstandoff: 4, tickformat: ",~f", nticks: 7,
      title: { text: plain(plot.unit), standoff: 8, font: { size: 12 } } };
    const common = {
      width: element.clientWidth, height: element.clientHeight, margin: { l: 58, r: 16, t: 8, b: 26 }, showlegend: false,
      font: { family: getComputedStyle(element).fontFamily, size: 11.5, color: SOFT },
      paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
      hoverlabel: { bgcolor: "#fff", bordercolor: "#b8c0c8", font: { color: INK, size: 12 }, namelength: -1 },
      modebar: { bgcolor: "rgba(255,255,255,0.8)", color: "#98a2ad", activecolor: INK, orientation: "v" },
    };
    if (plot.axis === "category") {
      const labels = [...new Set(plot.traces.flatMap((trace) => trace.x))];
      const rows = { tickvals: labels.map((label) => parseInt(label, 10)), ticktext: labels.map((label) => shortened(label.replace(/^\d+:/, ""))) };
      const labelsPx = CHARACTER_PX * Math.max(9, ...rows.ticktext.map((label) => label.length));
      return { ...common, barmode: "overlay", hovermode: "closest", margin: { l: 58, r: 14, t: 6, b: 40 },
        xaxis: { ...values, tickangle: 0, nticks: element.clientWidth - labelsPx < 400 ? 4 : 7, range: stepsRange(plot, element.clientWidth - labelsPx - 22) },
        yaxis: { ...rows, autorange: "reversed", automargin: true, showgrid: false, zeroline: false, ticklabelstandoff: 8, tickfont: { size: 12, color: INK } } };
    }
    return {
      ...common, barmode: "relative", bargap: 0.22, 
      hovermode: plot.axis === "number" ? "closest" : "x unified", shapes: shading(plot),
      xaxis: { ...horizontalAxis(plot, element.clientWidth), spikethickness: 1, spikecolor: "#98a2ad" },
      yaxis: { ...values, ...valueRange(plot) },
    };
  }

  // The legend is HTML, which wraps better than Plotly's. A click on a name hides or shows its trace.
  function legend(plot, owners, element) {
    if (plot.axis === "category" || plot.traces.length < 2) return [];
    const keys = plot.traces.map((trace, place) => {
      const button = Object.assign(document.createElement("button"), { type: "button", ariaPressed: "true" });
      const swatch = Object.assign(document.createElement("i"), { className: `${trace.kind} ${trace.dash}` });
      swatch.style.color = trace.color;
      if (trace.kind === "band") swatch.style.opacity = 1 - 0.85 ** (place + 1); // Each lies on the wider ones.
      button.append(swatch, trace.name);
      button.addEventListener("click", () => {
        const visible = button.ariaPressed === "false";
        button.ariaPressed = visible;
        Plotly.restyle(element, { visible }, owners.flatMap((owner, at) => (owner === trace ? [at] : [])));
      });
      return button;
    });
    const bands = plot.traces.filter((trace) => trace.kind === "band").length;
    return [...keys.slice(bands), ...keys.slice(0, bands).reverse()];
  }

  return (element, legendElement, plot) => {
    const drawn = plot.traces.flatMap((trace) => traces(trace, plot).map((data) => [trace, data]));
    legendElement.replaceChildren(...legend(plot, drawn.map(([trace]) => trace), element));
    Plotly.purge(element);
    element.textContent = drawn.length ? "" : "There is no whole period to show.";
    const options = { displaylogo: false, showTips: false, modeBarButtons: [["resetScale2d"]] };
    if (drawn.length) Plotly.newPlot(element, drawn.map(([, data]) => data), layout(plot, element), options);
  };
})();
