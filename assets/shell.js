// The frame around the pages: the switches of its look, and links that carry the study from page to page.
(() => {
  const dash = (window.dash_clientside ??= {});
  const PRIVATE = ["about", "cancelled", "check", "visit"]; // the state of one page, not the question
  let carried = "", study = null;
  let studyless = null; // the page that was last used without the study, and whose link leads back to that

  const preferredTheme = () =>
    localStorage.getItem("addt-theme") ??
    (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

  function showTheme(theme) {
    document.documentElement.dataset.theme = theme;
    if (document.querySelector(".top-bar")) dash.set_props("theme", { forceColorScheme: theme });
  }

  function showTypeSize() {
    const large = localStorage.getItem("addt-type") === "large";
    document.documentElement.dataset.type = large ? "large" : "usual";
    document.getElementById("type-switch")?.setAttribute("aria-pressed", large);
  }

  function refreshLinks() {
    const settings = new URLSearchParams(location.search);
    for (const name of PRIVATE) settings.delete(name);
    if (settings.has("study")) {
      if (settings.get("study") !== study || location.pathname === studyless) studyless = null;
      [carried, study] = [`?${settings}`, settings.get("study")];
    } else if (dash.live.current()) {
      studyless = location.pathname;
    }
    for (const link of document.querySelectorAll(".top-bar nav a")) {
      const id = JSON.parse(link.id);
      const href = id.nav + (id.nav === studyless ? "" : carried);
      if (link.getAttribute("href") !== href) dash.set_props(id, { href });
      if (id.nav === location.pathname) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
  }

  document.addEventListener("click", (event) => {
    if (event.target.closest("#skip")) {
      const results = document.querySelector(".results") ?? document.querySelector("main");
      results.tabIndex = -1;
      results.focus({ preventScroll: true });
    }
    const controls = event.target.closest("#controls-switch");
    controls?.setAttribute("aria-pressed", document.documentElement.toggleAttribute("data-wide"));
    if (event.target.closest("#type-switch")) {
      localStorage.setItem("addt-type", document.documentElement.dataset.type === "large" ? "usual" : "large");
      showTypeSize();
      dash.live.redrawPlots();
    }
    if (!event.target.closest("#theme-switch")) return;
    const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
    localStorage.setItem("addt-theme", theme);
    showTheme(theme);
  });

  // The type grows with the window, as on moving it to a projector, and the plots' type must too.
  const typeSize = () => getComputedStyle(document.documentElement).fontSize;
  let drawnSize, resizing;
  addEventListener("load", () => (drawnSize = typeSize()));
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(() => {
      if (drawnSize !== typeSize()) dash.live.redrawPlots();
      drawnSize = typeSize();
    }, 200);
  });

  showTheme(preferredTheme());
  showTypeSize();
  dash.shell = {
    refreshLinks,
    moved() {
      setTimeout(() => {
        showTheme(preferredTheme());
        showTypeSize();
        refreshLinks();
      });
    },
  };

  // An option of a drop-down list, with a hint, or the reason if it is disabled.
  (window.dashMantineFunctions ??= {}).choiceWithReason = ({ option }, reasons) =>
    React.createElement(
      "div",
      null,
      option.label,
      reasons?.[option.value] && React.createElement("small", { className: "reason" }, reasons[option.value]),
    );
})();
