// Buttons made by widgets.action_button, and the forms around them.
(() => {
  const dash = (window.dash_clientside ??= {});
  let showingAll = false;

  // Dash draws a moment after it is told to.
  function focusWhenDrawn(id, tries = 100) {
    const box = document.getElementById(id);
    if (box) box.select();
    else if (tries) setTimeout(() => focusWhenDrawn(id, tries - 1), 50);
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]");
    if (!button) return;
    const action = JSON.parse(button.dataset.action);
    if (action.confirm && !confirm(action.confirm)) return;
    if (action.text_from) action.text = document.getElementById(action.text_from).value;
    if (!button.closest(".studies")) return dash.data.act(action);
    showingAll ||= action.do === "show-all";
    dash.set_props("page-action", { data: { ...action, all: showingAll || null, at: performance.now() } });
    if (action.do === "start-rename") focusWhenDrawn("new-name");
  });

  // In a one-line form, Enter presses the first button.
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.target.closest(".inline-form")?.querySelector("[data-action]:enabled")?.click();
  });

  dash.studies = {
    analysisRequest: (clicks, submits) =>
      clicks || submits
        ? { name: document.getElementById("analysis-name").value, search: location.search, at: performance.now() }
        : dash.no_update,
  };
})();
