// Draws figures in the holders that `plot_holder` makes: see addt_core/web/plotting.py.
(() => {
  const LIBRARY = new URL("../_plotly.js", document.currentScript.src);
  const LOOK_AGAIN = 30, RETRY = 1500; // milliseconds
  const LEAST_AREA = 305, NARROW = 440; // pixels
  const CONFIG = {
    showSendToCloud: false, // the default button uploads the data
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
    doubleClick: "reset",
    showTips: false,
    typesetMath: false,
  };

  let library = null;
  const turns = new Map(); // for each holder with work left, the promise of the last of it
  const latest = new Map(); // for each holder, the figure that is waiting to be drawn

  const pause = (time) => new Promise((done) => setTimeout(done, time));

  function load() {
    window.PlotlyConfig = { MathJaxConfig: "local" };
    return (library ??= new Promise(function attempt(done) {
      const script = Object.assign(document.createElement("script"), { src: LIBRARY, onload: done });
      script.onerror = () => pause(RETRY).then(() => attempt(done));
      document.head.append(script);
    }));
  }

  // Also called when a plot leaves the page, since it then has no size.
  const sizes = new ResizeObserver((entries) => {
    for (const { target: plot, contentRect: size } of entries) {
      if (!plot.isConnected) {
        sizes.unobserve(plot);
        Plotly.purge(plot);
      } else if (size.width && !fits(plot, size)) {
        inTurn(plot.parentElement.id, () => plot.isConnected && Plotly.relayout(plot, { autosize: true }));
      }
    }
  });

  function fits(plot, size) {
    const drawn = plot.querySelector(".main-svg");
    return ["width", "height"].every((side) => Math.abs(drawn?.getAttribute(side) - size[side]) <= 1);
  }

  function inTurn(id, work) {
    const turn = (turns.get(id) ?? load())
      .then(work)
      .catch(reportError)
      .then(() => turns.get(id) === turn && turns.delete(id));
    turns.set(id, turn);
  }

  async function render(id, figure) {
    // React may not have made the holder yet.
    while (latest.get(id) === figure && !document.getElementById(id)) await pause(LOOK_AGAIN);
    if (latest.get(id) !== figure) return;
    latest.delete(id);
    const holder = document.getElementById(id);
    const isNew = !holder.firstChild;
    const plot = holder.firstChild ?? holder.appendChild(document.createElement("div"));
    const layout = forTypeSize(figure.layout);
    if (holder.clientWidth < NARROW) stackLabels(layout);
    if (holder.closest(".stage")) layout.legend.maxheight = legendRoom(holder, layout);
    await Plotly.react(plot, withMarksForTypeSize(figure.data), { ...layout, autosize: true }, CONFIG);
    if (!isNew) return;
    plot.on("plotly_click", ({ points }) => holder.dispatchEvent(new CustomEvent("plotclick", { bubbles: true, detail: points[0] })));
    sizes.observe(plot);
  }

  // The server places labels for a wider plot. Here those of upright rules take two rows in turn, and lean inwards.
  function stackLabels({ shapes, xaxis: { type, range: [low, high] }, yaxis }) {
    const rules = shapes.filter((shape) => shape.type === "line" && shape.xref === "x" && shape.label);
    rules.sort((one, other) => one.x0 - other.x0).forEach(({ x0, label }, place) => {
      const share = ((type === "log" ? Math.log10(x0) : x0) - low) / (high - low);
      label.xanchor = share < 0.3 ? "left" : share > 0.65 ? "right" : "center";
      label.text = label.text.replaceAll("<br> ", "") + "<br> ".repeat(place % 2);
    });
    if (rules.length > 1) yaxis.domain = [0, 0.89];
  }

  // The legend of the Fit page's main plot scrolls sooner than take room that the plot needs.
  function legendRoom(holder, { margin, yaxis: { domain = [0, 1] } }) {
    const needed = LEAST_AREA / (domain[1] - domain[0]) + margin.t + margin.b;
    return Math.max(holder.clientHeight - needed, 30 * typeFactor());
  }

  // Figures are laid out for 16 px type; the page's is larger on a large screen.
  const typeFactor = () => parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;

  function withMarksForTypeSize(traces) {
    const factor = typeFactor();
    const enlarged = (trace, part, name) =>
      typeof trace[part]?.[name] === "number" && { [part]: { ...trace[part], [name]: trace[part][name] * factor } };
    return traces.map((trace) => ({ ...trace, ...enlarged(trace, "marker", "size"), ...enlarged(trace, "line", "width") }));
  }

  function forTypeSize(given) {
    const layout = structuredClone(given);
    const factor = typeFactor();
    const enlarge = (node) => {
      if (node?.font?.size) node.font.size *= factor;
      for (const child of Object.values(node ?? {})) if (typeof child === "object") enlarge(child);
    };
    enlarge(layout);
    for (const side in layout.margin) layout.margin[side] *= factor;
    return layout;
  }

  (window.dash_clientside ??= {}).plots = {
    // A new page: what the last one had not drawn is dropped.
    start() {
      latest.clear();
      load();
    },

    draw(id, figure) {
      latest.set(id, figure);
      inTurn(id, () => render(id, figure));
    },

    // Much quicker than drawing the whole figure again.
    moveShapes(id, shapes) {
      inTurn(id, () => {
        const plot = document.getElementById(id)?.firstChild;
        return plot && Plotly.relayout(plot, forTypeSize({ shapes }));
      });
    },

    areDrawn: () => !turns.size,
  };
})();
