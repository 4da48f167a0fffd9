// How a control's value changes a live page's settings. The forms are in addt_core/web/controls.py.
(() => {
  const AUTOMATIC = "*";
  const listOf = (value) => [value ?? []].flat();

  function textOf(value, form) {
    if (value === null || value === "" || value === AUTOMATIC) return null;
    if (Array.isArray(value)) return value.length ? value : null;
    if (form === "list") return value.split(/[,;\s]+/).filter(Boolean);
    const tidy = (number) => String(Number(number.toPrecision(12)));
    if (form === "fraction") return tidy(value / 100);
    return (typeof value === "number" ? tidy(value) : value) + (form === "percent" ? "%" : "");
  }

  // `valueOf` gives another control's value.
  function patchFor(id, value, { settings, modelOptions }, valueOf) {
    const text = textOf(value, id.form);
    if (id.form === "model") return { ...Object.fromEntries(modelOptions.map((name) => [name, null])), model: text };
    if (id.form === "requirement") {
      const half = (index, form) => textOf(valueOf({ ...id, index }) ?? null, form) ?? "";
      const both = `${half(0, "fraction")}@${half(1, "plain")}`;
      return { [id.setting]: both === "@" ? null : both };
    }
    if (id.index < 0) return { [id.setting]: text };
    if (text === null) return {}; // one of several values is being retyped
    const values = listOf(settings[id.setting]);
    values[id.index] = text;
    return { [id.setting]: values };
  }

  // A setting with several values stays a guess until each is edited. "use:1" marks one that is not.
  function guessesAfter(settings, patch, index) {
    const marks = listOf(settings.guessed);
    return marks.flatMap((name) => {
      if (!(name.split(":")[0] in patch)) return name;
      if (name.includes(":") || index < 0) return [];
      const each = listOf(settings[name]).map((_, place) => `${name}:${place}`);
      const marked = each.filter((mark) => marks.includes(mark));
      const left = (marked.length ? marked : each).filter((mark) => mark !== each[index]);
      return left.length ? [name, ...left] : [];
    });
  }

  (window.dash_clientside ??= {}).settings = { patchFor, guessesAfter };
})();
