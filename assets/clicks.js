// Every button and link acts once, and on what the boxes hold. This runs before their own handlers.
(() => {
  const dash = (window.dash_clientside ??= {});
  const CLICKABLE = "button, a[href]";
  const nameOf = (element) => element.ariaLabel ?? element.textContent;
  const HEARD = 250; // milliseconds within which Dash tells the Data page of a box that was left
  let pressed = null, leftAt = -Infinity;

  document.addEventListener("change", ({ target }) => target.matches(".data-page .sidebar input") && (leftAt = performance.now()), true);
  const isSaving = () => performance.now() - leftAt < HEARD || Boolean(document.querySelector(".data-page[aria-busy]"));

  // A reply that moved the page between the press and the release would make the click miss.
  document.addEventListener("pointerdown", ({ target, button }) => {
    if (button || !target.closest?.(`${CLICKABLE}, summary, label`)) return;
    pressed = new Promise((resolve) => {
      for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => setTimeout(resolve), { once: true });
      setTimeout(resolve, 1000);
    });
  }, true);

  // What the button copies, fetches or leads to came with the last answer, so it waits for the next.
  async function clickWhenAnswered(button) {
    const name = nameOf(button), page = dash.live.current(), path = location.pathname;
    const isHere = () => dash.live.current() === page && location.pathname === path;
    const twin = () => [button, ...document.querySelectorAll(CLICKABLE)].find((each) => each.isConnected && nameOf(each) === name);
    const isEarly = () => (page ? !dash.live.isAnswered() || (twin()?.disabled && page.busy) : isSaving());
    button.setAttribute("aria-busy", "true");
    do await new Promise((resolve) => setTimeout(resolve, 40));
    while (isHere() && isEarly());
    await new Promise((resolve) => setTimeout(resolve, 60)); // Dash draws a moment after it is told to
    button.removeAttribute("aria-busy");
    if (isHere()) twin()?.click();
  }

  addEventListener("click", (event) => {
    const button = event.target.closest?.(CLICKABLE);
    if (!button) return;
    const again = event.detail > 1 || button.hasAttribute("aria-busy");
    dash.controls.commit();
    const { patch } = button.dataset;
    const early = dash.live.current()
      ? button.closest(".workspace") && !dash.live.isAnswered(patch && JSON.parse(patch))
      : button.matches("a") && isSaving();
    if (!again && !early) return dash.live.flush();
    event.preventDefault();
    event.stopImmediatePropagation();
    if (!again) clickWhenAnswered(button);
  }, true);

  dash.clicks = { released: () => pressed };
})();
