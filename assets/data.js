// The browser's half of addt_core/web/data/routes.py: the grids, the selection, and changes.
(() => {
  const dash = (window.dash_clientside ??= {});
  const OUTDATED = "This study was changed in another tab or window. The page now shows the latest version.";
  const NO_ANSWER = "The server did not answer. Reload the page to see the study as it was last saved.";

  let page = null; // what the server last said, with the grids and the selected readings
  let adding = false; // whether the latest click asks to add to the selection
  let logging = false; // whether the file that is being chosen is a log of the stress

  const isCurrent = (some) => some === page && some.root.isConnected;
  const apply = (updates) => updates.forEach(([id, props]) => dash.set_props(id, props));
  const say = (text) =>
    dash.set_props("upload-outcome", { children: text, className: text ? "message error" : "" });

  async function post(mine, route, more) {
    const { study, revision, sheet, shown } = mine;
    mine.requests += 1;
    try {
      const response = await fetch(mine.address + route, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ study, revision, sheet, shown, search: location.search, ...more }),
      });
      if (response.ok) return await response.json();
    } catch {
      // the connection is lost
    } finally {
      mine.requests -= 1;
    }
    return { error: NO_ANSWER };
  }

  // ---- Changes

  // One request at a time, so that each is made on the revision that the one before it left.
  function act(action, notice = "") {
    const mine = page;
    if (action.do === "clear") return select([]);
    if (action.do.endsWith("append")) return closePreview(action);
    if (action.do === "select-design") return select([], action);
    if (action.do === "excursion") {
      const fields = [...document.querySelectorAll("#excursion [name]")];
      action.typed = Object.fromEntries(fields.map(({ name, value }) => [name, value]));
    }
    const seen = mine.revision;
    const readings = mine.selected;
    mine.root.setAttribute("aria-busy", "true");
    const turn = (mine.queue = mine.queue.then(async () => {
      // What is named by its position means nothing once an earlier change has gone through.
      const outlives = ["view", "set", "correct", "undo", "redo"].includes(action.do);
      if (isCurrent(mine) && (outlives || seen === mine.revision)) {
        const reply = await post(mine, "act", { ...action, readings });
        if (!isCurrent(mine)) return;
        say(reply.error || reply.refusal || notice);
        if (reply.state) await show(mine, reply);
        if (reply.refusal && action.do.startsWith("exclude")) document.getElementById("reason").focus();
      }
      if (mine.queue === turn) mine.root.removeAttribute("aria-busy");
    }));
    return turn;
  }

  async function show(mine, { state, updates }) {
    const revised = state.revision !== mine.revision || state.study !== mine.study;
    const moved = { original: state.sheet !== mine.sheet, tidy: state.shown !== mine.shown };
    const focused = document.activeElement?.closest(".sidebar") && document.activeElement.id;
    Object.assign(mine, state);
    apply(updates.filter(([id]) => revised || id !== "data-ovens")); // which holds what is being typed
    history.replaceState(null, "", `${location.pathname}?${state.search}`);
    dash.shell.refreshLinks();
    if (focused) setTimeout(() => document.activeElement === document.body && document.getElementById(focused)?.focus(), 200);
    if (revised) {
      if (mine.pending) closePreview({});
      select([]);
      dash.set_props("reason", { value: "" });
    }
    mine.grids ??= { original: await connect(mine, "original"), tidy: await connect(mine, "tidy") };
    if (!isCurrent(mine)) return;
    for (const [name, api] of Object.entries(mine.grids)) {
      const columns = JSON.stringify(state.columns[name]);
      const reshaped = columns !== mine.drawn[name];
      mine.drawn[name] = columns;
      if (reshaped) api.setGridOption("columnDefs", state.columns[name]);
      if (moved[name] || (revised && !api.getDisplayedRowCount())) api.setGridOption("datasource", source(mine, name));
      else if (revised) api.refreshInfiniteCache();
    }
    if (revised && state.fault !== null) select([state.fault]);
  }

  // ---- Appending: the file is sent once for a preview, and again if that is accepted.

  function openPreview(children, sendAgain) {
    page.pending = sendAgain;
    dash.set_props("preview", { children, hidden: false });
    setTimeout(() => document.getElementById("preview")?.focus(), 100);
  }

  function closePreview(action) {
    const sendAgain = page.pending;
    page.pending = null;
    dash.set_props("preview", { children: null, hidden: true });
    if (action.do === "append") sendAgain?.(action.confirmed ? { confirmed: 1 } : {});
    else if (action.do) document.getElementById("upload")?.focus();
  }

  // ---- Grids

  function source(mine, name) {
    return {
      async getRows({ startRow, successCallback, failCallback }) {
        const { revision } = mine;
        const reply = await post(mine, "rows", { grid: name, start: startRow });
        if (!isCurrent(mine)) return;
        if (!reply.rows) {
          failCallback();
          if (reply.error) say(reply.error);
          if (reply.outdated && revision === mine.revision && !mine.root.ariaBusy) act({ do: "view" }, OUTDATED);
          return;
        }
        if (mine.grids[name].isDestroyed()) return;
        successCallback(reply.rows, reply.count);
        if (name === "tidy") markRows(mine);
        mine.grids[name].refreshCells({ force: true });
        if (startRow === 0) mine.reveal?.(name);
      },
    };
  }

  async function connect(mine, name) {
    let api;
    // The component sets a source of rows of its own when it is ready. Ours must come after it.
    while (isCurrent(mine) && (!api || api.isDestroyed() || !api.getGridOption("datasource"))) {
      await new Promise((resolve) => setTimeout(resolve, 20));
      api = await dash_ag_grid.getApiAsync(`${name}-grid`).catch(() => null);
    }
    api?.addEventListener("cellEditRequest", ({ data, colDef, oldValue, newValue }) => {
      const [column, text] = [Number(colDef.field.slice(1)), String(newValue ?? "")];
      if (text !== oldValue) act({ do: "correct", sheet: mine.sheet, row: data.row, column, text });
    });
    api?.addEventListener("selectionChanged", ({ source }) => {
      if (!["rowClicked", "checkboxSelected", "spaceKey"].includes(source)) return;
      const ticked = new Map();
      api.forEachNode((node) => node.data && ticked.set(node.data.index, node.isSelected()));
      const kept = mine.selected.filter((index) => ticked.get(index) ?? (adding || source !== "rowClicked"));
      select([...new Set([...kept, ...[...ticked.keys()].filter((index) => ticked.get(index))])]);
    });
    return api;
  }

  function markRows(mine) {
    const selected = new Set(mine.selected);
    mine.grids?.tidy.forEachNode((node) => node.data && node.setSelected(selected.has(node.data.index)));
  }

  // ---- Selection

  async function select(readings, more = {}) {
    const mine = page;
    const ticket = ++mine.selections;
    mine.selected = readings;
    mine.reveal = null;
    const reply = readings.length || more.do ? await post(mine, "select", { ...more, readings }) : {};
    if (!isCurrent(mine) || ticket !== mine.selections) return;
    if (reply.outdated) return act({ do: "view" }, OUTDATED);
    if (reply.error) say(reply.error);
    mine.selected = reply.readings ?? [];
    apply([...(reply.updates ?? []), ["selection", { hidden: !mine.selected.length }]]);
    markRows(mine);
    if (mine.figure) {
      const data = reply.trace ? [...mine.figure.data.slice(0, -1), reply.trace] : mine.figure.data;
      dash.plots.draw("exhibit-raw-plot", structuredClone({ ...mine.figure, data }));
    }
    if (reply.place) reveal(mine, reply.place);
  }

  // Scrolls both grids to a reading. One that has no rows yet does so when they come.
  function reveal(mine, { sheet, row, column, position }) {
    const rows = { original: row - 1, tidy: position };
    mine.reveal = (name) => {
      const api = mine.grids[name];
      if (rows[name] === null || rows[name] >= api.getDisplayedRowCount()) return;
      if (name === "original" && sheet !== mine.sheet) return;
      api.ensureIndexVisible(rows[name], name === "original" ? "middle" : null);
      if (name === "original" && api.getColumn(`c${column}`)) api.ensureColumnVisible(`c${column}`);
      rows[name] = null;
    };
    mine.spot = { sheet, row, field: `c${column}` };
    mine.grids.original.refreshCells({ force: true });
    if (sheet !== mine.sheet) act({ do: "view", sheet });
    Object.keys(rows).forEach(mine.reveal);
  }

  dash.data = {
    act,
    isSettled: () => page?.root.isConnected && !page.root.ariaBusy && !page.requests && dash.plots.areDrawn(),
    uploadQuery: () => (page?.root.isConnected ? { study: page.study, revision: page.revision } : {}),
    firstSending: () => (page?.root.isConnected ? (logging ? { history: 1 } : { preview: 1 }) : {}),
    // After an upload, or its refusal, the study may be another or have changed.
    uploaded(reply, sendAgain) {
      if (!page?.root.isConnected) return;
      if (reply.preview) return openPreview(reply.preview, sendAgain);
      closePreview({});
      act({ do: "view", study: reply.appended ?? page.study }, reply.error);
    },

    start({ study, address }) {
      const root = document.querySelector(".data-page");
      if (!root) return void setTimeout(() => dash.data.start({ study, address }), 50);
      dash.plots.start();
      page = { root, address, study, queue: Promise.resolve(), selected: [], selections: 0, requests: 0, drawn: {}, values: {} };
      act({ do: "view" });
    },

    changed() {
      const { inputs_list, triggered } = dash.callback_context;
      for (const { id, value } of inputs_list[0]) {
        const touched = triggered.some(({ prop_id }) => prop_id === `${JSON.stringify(id)}.value`);
        if (!touched || value == null || !page || !(id.reading in page.values)) continue;
        if (JSON.stringify(page.values[id.reading]) === JSON.stringify(value)) continue;
        page.values[id.reading] = value;
        act({ do: "set", name: id.reading, value });
      }
    },
  };

  document.addEventListener("plotclick", ({ target, detail: { customdata: index } }) => {
    if (target.id !== "exhibit-raw-plot" || index === undefined) return;
    const others = adding ? page.selected.filter((each) => each !== index) : [];
    select(adding && others.length < page.selected.length ? others : [...others, index]);
  });

  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-upload], #read-pasted")) logging = Boolean(target.closest("#add-log"));
  }, true);
  document.addEventListener("drop", ({ target }) => (logging = Boolean(target.closest?.(".ovens.data-card"))), true);

  addEventListener("pointerdown", (event) => (adding = event.shiftKey || event.ctrlKey || event.metaKey), true);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !page?.root.isConnected) return;
    if (page.pending) closePreview({ do: "cancel-append" });
    else if (page.selected.length) select([]);
  });

  Object.assign((window.dashAgGridFunctions ??= {}), {
    cellLook({ data, colDef: { field } }) {
      const { sheet, row, field: spotted } = (page?.selected.length && page.spot) || {};
      const here = sheet === page?.sheet && row === data?.row && spotted === field;
      return `${data?.looks[field] ?? ""}${here ? " spot" : ""}`.trim();
    },
    cellTip: ({ data, colDef }) => data?.tips[colDef.field],
  });
})();
