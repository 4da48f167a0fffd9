// The keys of the Fit page's steps (see addt_core/web/fit/stage.py), and any plot on the whole screen.
(() => {
  const dash = (window.dash_clientside ??= {});
  const TYPED_IN = "input:not([type=checkbox]), textarea, [role=listbox]";
  const isPresenting = () => document.documentElement.dataset.type === "large" && Boolean(document.querySelector(".fit-screen"));
  const stepOf = (tab) => JSON.parse(tab.dataset.patch).step;
  const togglePresenting = () => document.getElementById("type-switch").click();

  // From the step that was last asked for, since keys may come faster than answers.
  function step(key) {
    const tabs = [...document.querySelectorAll(".steps button")].filter((tab) => tab.offsetParent);
    const asked = tabs.findIndex((tab) => stepOf(tab) === dash.live.current()?.settings.step);
    const now = asked < 0 ? tabs.findIndex((tab) => tab.ariaSelected === "true") : asked;
    const next = tabs[{ ArrowLeft: now - 1, PageUp: now - 1, ArrowRight: now + 1, PageDown: now + 1, Home: 0, End: tabs.length - 1 }[key]];
    if (!next) return;
    if (document.activeElement.matches("[role=tab]")) next.focus();
    dash.live.change({ step: stepOf(next) });
  }

  // A slider and a box keep their arrows. The page keys, which a presenter's remote sends, always step.
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.altKey || event.ctrlKey || event.metaKey || !document.querySelector(".fit-screen")) return;
    const isShown = isPresenting() || Boolean(document.fullscreenElement?.matches(".stage"));
    const isFree = !target.matches(`${TYPED_IN}, [role=slider]`);
    if (/^Page(Up|Down)$/.test(key) ? isShown : /^(Arrow(Left|Right)|Home|End)$/.test(key) && isFree && (isShown || target.matches("[role=tab]"))) step(key);
    else if (/^p$/i.test(key) && !target.matches(TYPED_IN)) togglePresenting();
    else if (key === "Escape" && isPresenting() && !document.fullscreenElement) togglePresenting();
    else return;
    event.preventDefault();
  });

  function goTo(id) {
    if (isPresenting() && !document.getElementById(id)?.checkVisibility()) togglePresenting();
    const place = document.getElementById(id);
    place?.closest("details")?.setAttribute("open", "");
    place?.scrollIntoView({ block: "center" });
    place?.querySelector("input:not([type=hidden])")?.focus();
  }

  document.addEventListener("click", ({ target }) => {
    const goesTo = target.closest("[data-goes-to]")?.dataset.goesTo;
    if (goesTo) goTo(goesTo);
    if (!target.closest(".enlarge")) return;
    if (document.fullscreenElement) document.exitFullscreen();
    else (target.closest(".stage") ?? target.closest(".card")).requestFullscreen();
  });

  // For presenting.css. The what-if's slider is one of those that matter, so its fold is opened.
  new MutationObserver(() => {
    const { dataset } = document.documentElement;
    if (!isPresenting()) return delete dataset.slide;
    const tab = document.querySelector('.steps [aria-selected="true"]');
    const slide = document.querySelector("#answer .error") ? "fault" : tab ? stepOf(tab) : "";
    if (dataset.slide !== slide) dataset.slide = slide;
    const fold = document.getElementById("what-if")?.parentElement;
    if (fold && !fold.open) fold.open = true;
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-type", "aria-selected"] });
})();
