// Dash's Markdown typesets its formulas once MathJax has arrived, even if their page has gone by
// then. MathJax cannot measure those, and fills the console with sizes of "NaNex". So it skips them.
(() => {
  const root = document.documentElement;
  let library;
  Object.defineProperty(window, "MathJax", {
    set: (value) => (library = value),
    get() {
      if (library?.typeset && !root.hasAttribute("data-mathjax")) {
        const { typeset } = library;
        library.typeset = (spans) => spans.every((span) => span?.isConnected) && typeset(spans);
        root.toggleAttribute("data-mathjax", true); // which ends the loading state in methods.css
      }
      return library;
    },
  });
})();
