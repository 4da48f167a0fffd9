// Every button and link acts once, and on what the boxes hold. This runs before their own handlers.
(() => {
  const dash = (window.dash_clientside ??= {});
  const CLICKABLE = "button, a[href]";
  const nameOf = (element) => element.ariaLabel ?? element.textContent;
  let pressed = null;

  // A reply that moved the page between the press and the release would make the click miss.
  document.addEventListener("pointerdown", ({ target, button }) => {
    if (button || !target.closest?.(`${CLICKABLE}, summary, label`)) return;
    pressed = new Promise((resolve) => {
      for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => setTimeout(resolve), { once: true });
      setTimeout(resolve, 1000);
    });
  }, true);

  // What the button copies or fetches came with the last answer, so it waits for the next.
  async function clickWhenAnswered(button) {
    const name = nameOf(button), page = dash.live.current();
    const twin = () => [button, ...document.querySelectorAll(`.workspace :is(${CLICKABLE})`)].find((each) => each.isConnected && nameOf(each) === name);
    button.setAttribute("aria-busy", "true");
    do await new Promise((resolve) => setTimeout(resolve, 40));
    while (dash.live.current() === page && (!dash.live.isAnswered() || (twin()?.disabled && page.busy)));
    await new Promise((resolve) => setTimeout(resolve, 60)); // Dash draws a moment after it is told to
    button.removeAttribute("aria-busy");
    if (dash.live.current() === page) twin()?.click();
  }

  addEventListener("click", (event) => {
    const button = event.target.closest?.(CLICKABLE);
    if (!button) return;
    const again = event.detail > 1 || button.hasAttribute("aria-busy");
    dash.controls.commit();
    const { patch } = button.dataset;
    const early = button.closest(".workspace") && dash.live.current() && !dash.live.isAnswered(patch && JSON.parse(patch));
    if (!again && !early) return dash.live.flush();
    event.preventDefault();
    event.stopImmediatePropagation();
    if (!again) clickWhenAnswered(button);
  }, true);

  dash.clicks = { released: () => pressed };
})();
