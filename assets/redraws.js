// When the server draws a part of the results again, its folds stay open and its buttons keep the focus.
(() => {
  const opened = new Set(); // the headings of the open folds
  const headingOf = (fold) => fold.firstElementChild.textContent;
  let focused = null;

  document.addEventListener("toggle", ({ target: fold }) => {
    if (fold.matches("#findings details")) opened[fold.open ? "add" : "delete"](headingOf(fold));
  }, true);
  document.addEventListener("focusin", ({ target }) => {
    const holder = target.parentElement?.closest("#findings, #status");
    focused = holder && { element: target, holder };
  });
  document.addEventListener("pointerdown", () => (focused = null), true);

  new MutationObserver(() => {
    if (opened.size) for (const fold of document.querySelectorAll("#findings details:not([open])")) fold.open = opened.has(headingOf(fold));
    if (!focused || focused.element.isConnected || document.activeElement !== document.body) return;
    const { element, holder } = focused;
    const twin = [...holder.querySelectorAll(element.tagName)].find((each) => each.textContent === element.textContent);
    (twin ?? document.getElementById("findings"))?.focus({ preventScroll: true });
  }).observe(document.body, { subtree: true, childList: true });
})();
