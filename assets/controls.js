// The browser's half of addt_core/web/controls.py: a control shows what is used, and what is typed is used.
//
// Boxes are read and written here, and not through Dash, which would hear of the typing only
// after the click that follows it, and never of a value that is typed again.
(() => {
  const dash = (window.dash_clientside ??= {});
  const PAUSE = 350; // milliseconds without a key, after which what is typed is used
  const BOX = ".number-box :is(input, textarea)";

  const used = new Map(); // each control's id and value, as the server last gave them
  const shown = new Map(); // the value of each control but the boxes, as last seen or set
  let typing = null; // the box that is being typed in: its id, its text, and whether that is used yet
  let writing = false;

  const keyOf = (id) => JSON.stringify(id, Object.keys(id).sort()); // which is its element's id
  const isBox = (id) => id.part === "number" || id.part === "text";
  const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

  // ---- From the server

  function write(id, value) {
    const key = keyOf(id);
    if (!isBox(id)) {
      if (isSame(shown.get(key), value) || !document.getElementById(key)) return;
      shown.set(key, value);
      return dash.set_props(id, { value });
    }
    const box = document.getElementById(key);
    if (box && box.value !== value && typing?.key !== key) fill(box, value);
  }

  // As typing does, so that React takes the text for its own.
  function fill(box, text) {
    Object.getOwnPropertyDescriptor(Object.getPrototypeOf(box), "value").set.call(box, text);
    writing = true;
    box.dispatchEvent(new Event("input", { bubbles: true }));
    writing = false;
  }

  // Before these components are drawn. A box that is drawn again keeps its typing and its focus.
  function note(children) {
    for (const { props } of [children ?? []].flat().filter((child) => child?.props)) {
      if (props.id?.setting) {
        const key = keyOf(props.id);
        used.set(key, [props.id, props.value]);
        shown.set(key, props.value);
        if (typing?.key === key) props.value = typing.text;
      }
      note(props.children);
    }
  }

  function refocus() {
    const box = typing && !typing.box.isConnected && document.getElementById(typing.key);
    if (!box) return;
    typing.box = box;
    fill(box, typing.text);
    box.focus();
    box.setSelectionRange(box.value.length, box.value.length);
  }

  // ---- From the user

  function typed(box) {
    if (typing?.key !== box.id) finish();
    clearTimeout(typing?.timer);
    typing = { box, key: box.id, text: box.value, pending: true, timer: setTimeout(commit, PAUSE) };
  }

  function commit() {
    if (!typing?.pending) return;
    clearTimeout(typing.timer);
    typing.pending = false;
    const { box, key, text } = typing;
    const unit = box.closest(".number-box").querySelector(".unit")?.textContent;
    dash.live.set(JSON.parse(key), text, { unit, required: box.ariaRequired === "true" });
  }

  // The box is left, so it goes back to showing what is used.
  function finish() {
    if (!typing) return;
    commit();
    typing = null;
    if (dash.live.isAnswered()) dash.controls.sync();
  }

  document.addEventListener("input", ({ target }) => !writing && target.matches(BOX) && typed(target), true);
  document.addEventListener("pointerdown", ({ target }) => target !== typing?.box && commit(), true);
  document.addEventListener("focusout", ({ target }) => {
    if (target !== typing?.box) return;
    commit();
    queueMicrotask(() => target.isConnected && target === typing?.box && finish());
  });
  document.addEventListener("keydown", (event) => {
    const box = event.target, sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!box.matches?.(BOX) || event.isComposing) return;
    const stepped = Number(dash.settings.figures(box.value) || NaN) + sign * box.dataset.step;
    if (event.key === "Enter") finish();
    else if (Number.isNaN(stepped)) return;
    else fill(box, String(Number(stepped.toPrecision(12)))), typed(box), commit();
    event.preventDefault();
  });

  // A slider is followed by its thumb, since a Dash callback costs more than the server's answer.
  function thumbMoved({ target: thumb }) {
    const slider = thumb.closest(".control .slider");
    if (!slider?.matches(":focus-within, :active")) return;
    const [value, low, high] = [thumb.ariaValueNow, thumb.ariaValueMin, thumb.ariaValueMax].map(Number);
    const id = JSON.parse(slider.id);
    if (value === Math.min(Math.max(shown.get(slider.id), low), high)) return;
    finish();
    shown.set(slider.id, value);
    dash.live.set(id, value);
    write({ ...id, part: "number" }, String(Number(value.toPrecision(12))));
  }

  new MutationObserver((records) => {
    refocus();
    for (const record of records) if (record.type === "attributes") thumbMoved(record);
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-valuenow"] });

  dash.controls = {
    note,
    commit,
    isPending: () => Boolean(typing?.pending),
    receive: (id, value) => used.set(keyOf(id), [id, value]),
    // Only once the server has answered the latest change: until then the user has the last word.
    sync: () => used.forEach(([id, value]) => write(id, value)),

    reset() {
      clearTimeout(typing?.timer);
      typing = null;
      used.clear();
      shown.clear();
    },

    changed() {
      const { inputs_list, triggered } = dash.callback_context;
      for (const { id, value } of inputs_list[0]) {
        const key = keyOf(id);
        if (!shown.has(key) || isSame(shown.get(key), value)) continue;
        if (!triggered.some(({ prop_id }) => prop_id.startsWith(key))) continue;
        shown.set(key, value);
        dash.live.set(id, value);
      }
    },
  };
})();
