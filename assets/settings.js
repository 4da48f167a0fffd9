// How a control's value changes a live page's settings. The forms are in addt_core/web/controls.py.
(() => {
  const AUTOMATIC = "*", BLANK = "?";
  const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
  const THOUSANDS = /^[-+]?[1-9]\d{0,2}([,\s']\d{3})+(\.\d*)?$/;
  const listOf = (value) => [value ?? []].flat();
  const tidy = (number) => String(Number(number.toPrecision(12)));

  // "50,000" and "0,5" as plain figures. What is no number stays as typed, for the server to refuse.
  function figures(typed, unit = "") {
    const text = (unit && typed.endsWith(unit) ? typed.slice(0, -unit.length) : typed).trim().replace("−", "-");
    const plain = THOUSANDS.test(text) ? text.replace(/[,\s']/g, "") : text.replace(",", ".");
    return NUMBER.test(plain) ? plain : typed;
  }

  function textOf(value, { part, form, index }, unit) {
    if (value === null || value === AUTOMATIC) return null;
    if (Array.isArray(value)) return value.length ? value : null;
    const typed = typeof value === "number" ? tidy(value) : value.trim();
    if (!typed) return null;
    // A comma parts a list, unless what follows it can only be thousands.
    if (form === "list") return typed.replace(/(?<=\d),(?=0\d\d\b)/g, "").split(/[,;\s]+/).filter(Boolean);
    const fraction = form === "fraction" || (form === "requirement" && index === 0);
    const each = (form === "fraction" || form === "times" ? typed.split(";") : [typed]).map((word) => {
      const text = part === "text" || part === "input" ? word.trim() : figures(word.trim(), unit);
      if (!NUMBER.test(text)) return text;
      return fraction ? tidy(text / 100) : text + (form === "percent" ? "%" : "");
    }).filter(Boolean);
    return each.length > 1 ? each : each[0] ?? null;
  }

  // What the new model cannot take is put aside, and comes back with a model that can.
  function modelPatch(model, { settings, modelOptions, aside }) {
    const takes = modelOptions[model] ?? {}, patch = { model };
    for (const name of new Set(Object.values(modelOptions).flatMap(Object.keys))) {
      const value = settings[name] ?? aside[name];
      if (value === undefined) continue;
      const suits = name in takes && (!takes[name] || listOf(value).every((each) => takes[name].includes(each)));
      if (suits) delete aside[name];
      else aside[name] = value;
      if (suits !== name in settings) patch[name] = suits ? value : null;
    }
    return patch;
  }

  // A `required` box that is emptied says so, or the server would fill it with a guess.
  function patchFor(id, value, page, { unit, required } = {}) {
    const { setting, form, index } = id, text = textOf(value, id, unit);
    if (form === "model") return modelPatch(text, page);
    if (form === "study") {
      const its = Object.keys(page.settings).filter((name) => name.startsWith(`${setting}_`));
      return { ...Object.fromEntries(its.map((name) => [name, null])), [setting]: text };
    }
    if (form === "requirement") {
      const halves = Object.assign(["", ""], (listOf(page.settings[setting]).at(-1) ?? "").split("@", 2), { [index]: text ?? "" });
      return { [setting]: halves.some(Boolean) ? halves.join("@") : null };
    }
    if (form === "profile") {
      const rows = listOf(page.settings[setting]).at(-1).split(/[;\n]/).filter((row) => row.trim());
      const place = Math.floor(index / 100), cells = (rows[place] ?? "").split(/[@/]/);
      cells[index % 100] = value.replace(/[;@/]/g, "?"); // which would shift the other cells
      const [amount, ...stresses] = Array.from(cells, (cell) => cell?.trim() ?? "");
      rows[place] = `${amount}@${stresses.join("/")}`;
      return { [setting]: rows.map((row) => row.trim()).join("; ") };
    }
    if (index < 0) return { [setting]: text ?? (required ? BLANK + (form === "percent" ? "%" : "") : null) };
    const values = Object.assign(listOf(page.settings[setting]), { [index]: text ?? BLANK });
    return { [setting]: Array.from(values, (each) => each ?? BLANK) };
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

  (window.dash_clientside ??= {}).settings = { figures, patchFor, guessesAfter };
})();
