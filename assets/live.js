// The browser's half of addt_core/web/live.py: controls -> settings -> URL and server -> parts.
(() => {
  const dash = (window.dash_clientside ??= {});
  const NOTICEABLE = 300, REST = 90, POLL = 200, RETRY = 1500, NEW_HISTORY_ENTRY = 800, REMEMBER = 500; // milliseconds
  const PLANS = "addt-plans"; // the settings of the one page that has no study to remember them
  const TAB = Math.random().toString(36).slice(2); // so that the server stops what this tab has left

  let page = null;
  let visits = 0;
  const listOf = (value) => [value ?? []].flat();
  const isCurrent = (some) => some === page && some.path === location.pathname;

  // ---- Settings

  function apply(patch) {
    for (const [name, value] of Object.entries(patch)) {
      if (value === null || value.length === 0) delete page.settings[name];
      else page.settings[name] = value;
    }
  }

  function change(patch, index = -1) {
    const guessed = dash.settings.guessesAfter(page.settings, patch, index);
    apply({ guessed, ...patch });
    page.changes += 1;
    for (const name in patch) page.unanswered.add(name);
    if (!page.urgent) ask(page, false);
    writeUrl(performance.now() - page.changedAt > NEW_HISTORY_ENTRY);
    page.changedAt = performance.now();
  }

  // Browsers limit how often history may change, so a drag writes it only when it rests.
  function writeUrl(newEntry) {
    const mine = page;
    clearTimeout(mine.urlTimer);
    if (newEntry) write(mine, "pushState");
    else mine.urlTimer = setTimeout(() => write(mine, "replaceState"), REST);
  }

  function write(mine, how, atOnce = false) {
    if (!isCurrent(mine)) return;
    const pairs = Object.entries(mine.settings).flatMap(([name, value]) =>
      listOf(value).map((each) => [name, each]),
    );
    history[how](null, "", `${mine.path}?${new URLSearchParams(pairs)}`);
    if (!mine.settings.study) sessionStorage.setItem(PLANS, JSON.stringify(mine.settings));
    clearTimeout(mine.rememberTimer);
    if (atOnce) remember(mine);
    else mine.rememberTimer = setTimeout(() => remember(mine), REMEMBER);
    clearTimeout(mine.linkTimer); // each link is a redraw, which the plots should not wait for
    if (mine.urgent && !atOnce) mine.linkTimer = setTimeout(() => dash.shell.refreshLinks(), NOTICEABLE);
    else dash.shell.refreshLinks();
  }

  // The study reopens with these settings.
  function remember(mine) {
    const body = JSON.stringify(mine.settings);
    if (!mine.remembers || body === mine.remembered) return;
    mine.remembered = body;
    const headers = { "Content-Type": "application/json" };
    fetch(`${mine.address}/remember`, { method: "POST", headers, body, keepalive: true }).catch(() => (mine.remembered = null));
  }

  addEventListener("pagehide", () => page && isCurrent(page) && (dash.controls.commit(), remember(page)));

  // A link that is followed straight after a change must carry it.
  const flush = () => page && write(page, "replaceState", true);
  for (const kind of ["pointerdown", "focusin"]) {
    document.addEventListener(kind, (event) => event.target.closest?.(".top-bar nav") && flush());
  }

  // ---- Requests

  function onScreen(id) {
    const element = document.getElementById(id), box = element?.getBoundingClientRect();
    return box && !element.closest("[hidden]") && box.bottom > -200 && box.top < innerHeight + 200;
  }

  async function ask(mine, resting) {
    if (!isCurrent(mine)) return;
    clearTimeout(mine.timer);
    mine.request?.abort(); // only ever a follow-up, which a change makes pointless
    const request = (mine.request = new AbortController());
    const changes = mine.changes;
    mine.urgent = !resting;
    // Dimming restyles every plot, so it is only done once the wait can be noticed.
    clearTimeout(mine.dimTimer);
    const dim = () => isCurrent(mine) && document.body.classList.toggle("waiting", mine.shownChanges !== mine.changes);
    mine.dimTimer = setTimeout(dim, NOTICEABLE);
    const asked = { tab: TAB, settings: mine.settings, have: mine.have, visible: resting ? mine.stale.filter(onScreen) : [], resting };
    let reply = null;
    try {
      const response = await fetch(mine.address, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(asked),
        signal: request.signal,
      });
      if (response.ok) reply = await response.json();
    } catch {
      // aborted, or the connection is lost
    }
    await dash.clicks.released();
    if (request.signal.aborted || !isCurrent(mine)) return;
    mine.request = null;
    mine.urgent = false;
    document.body.classList.toggle("offline", !reply);
    if (!reply) {
      mine.timer = setTimeout(() => ask(mine, resting), RETRY);
      return;
    }
    const outdated = changes !== mine.changes;
    show(mine, reply, outdated);
    if (outdated) return ask(mine, false);
    mine.shownChanges = changes;
    mine.unanswered.clear();
    if (!reply.fault) dash.controls.sync();
    mine.busy = reply.busy;
    document.body.classList.remove("waiting");
    const more = () => !reply.fault && mine.stale.some(onScreen);
    mine.timer = setTimeout(() => (reply.busy || more()) && ask(mine, true), reply.busy && resting ? POLL : REST);
  }

  function show(mine, reply, outdated) {
    Object.assign(mine.have, reply.signatures);
    for (const [id, props] of reply.updates) {
      if (id.setting) {
        dash.controls.receive(id, props.value);
      } else if (props.figure) {
        for (const name in reply.signatures) if (id.startsWith(name)) mine.plots.add(name);
        dash.plots.draw(id, props.figure);
      } else if (props.shapes) {
        dash.plots.moveShapes(id, props.shapes);
      } else {
        setProperties(id, props);
      }
    }
    for (const id of mine.stale) if (!reply.stale.includes(id)) document.getElementById(id)?.removeAttribute("data-stale");
    mine.stale = reply.stale;
    clearTimeout(mine.staleTimer);
    mine.staleTimer = setTimeout(() => {
      for (const id of mine.stale) document.getElementById(id)?.setAttribute("data-stale", onScreen(id) ? "" : "away");
    }, REST);
    if (!outdated && Object.keys(reply.patch).length) {
      apply(reply.patch);
      writeUrl(false);
    }
  }

  // Setting a property costs a pass over the whole page, even when it has that value already.
  function setProperties(id, props) {
    const now = dash_component_api.getLayout(id)?.props;
    if (now?.id === id && Object.entries(props).every(([name, value]) => (now[name] ?? null) === value)) return;
    dash.controls.note(props.children);
    dash.set_props(id, props);
  }

  // Whether the server has answered all that was typed or set; or, given a patch, its settings.
  const isAnswered = (patch) =>
    Boolean(page) && (patch
      ? !Object.keys(patch).some((name) => page.unanswered.has(name))
      : page.shownChanges === page.changes && !dash.controls.isPending());

  dash.live = {
    flush,
    change,
    isAnswered,
    current: () => (page && isCurrent(page) ? page : null),
    set: (id, value, box) => page && isCurrent(page) && change(dash.settings.patchFor(id, value, page, box), id.index),

    // Whether all that is on the screen answers the controls, with nothing more to come.
    isSettled: () =>
      isAnswered() && isCurrent(page) && !page.request && !page.busy && !page.stale.some(onScreen) && dash.plots.areDrawn(),

    start([data]) {
      page?.request?.abort();
      document.body.classList.remove("waiting", "offline");
      dash.controls.reset();
      page = data && { ...data, path: location.pathname, have: {}, plots: new Set(), unanswered: new Set(), aside: {}, stale: [], changes: 0, changedAt: -Infinity };
      if (!page) return;
      dash.plots.start();
      const isBare = !Object.keys(data.settings).length;
      page.settings = { ...((isBare && JSON.parse(sessionStorage.getItem(PLANS))) || data.settings) };
      delete page.settings.visit;
      writeUrl(false);
      ask(page, false);
    },

    redrawPlots() {
      if (!page) return;
      for (const name of page.plots) delete page.have[name];
      ask(page, false);
    },
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-patch]");
    if (button && page) change(JSON.parse(button.dataset.patch));
  });

  const lookAgain = () => {
    if (!page || page.request || !page.stale.length) return;
    clearTimeout(page.scrollTimer);
    page.scrollTimer = setTimeout(() => !page?.request && page?.stale.some(onScreen) && ask(page, true), REST);
  };
  document.addEventListener("scroll", lookAgain, true);
  addEventListener("resize", lookAgain);

  // Dash did not see this page write the URL, so Back may lead to the one that it believes is
  // showing. A throwaway key makes every such URL new to it.
  addEventListener("popstate", () => {
    if (!page || !isCurrent(page)) return;
    page.path = null;
    history.replaceState(null, "", `${location.pathname}${location.search || "?"}&visit=${++visits}`);
  });
})();
