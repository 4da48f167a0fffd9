// The browser's half of addt_core/web/studies/transfers.py: a chosen, dropped or pasted file goes to the
// address on the page's upload button.
(() => {
  const dash = (window.dash_clientside ??= {});
  const button = () => document.querySelector("[data-upload]");
  let sending = false;

  function say(text, look = "") {
    if (!document.getElementById("upload-outcome")) return;
    dash.set_props("upload-outcome", { children: text, className: text ? `message ${look}` : "" });
  }

  async function post(address, type, body, name) {
    try {
      const response = await fetch(address, { method: "POST", headers: { "Content-Type": type }, body });
      if (response.ok) return await response.json();
      return { error: `The server did not take ${name} (HTTP ${response.status}). Try again, or ask whoever runs it.` };
    } catch {
      return { error: `${name} could not be sent. Check that it is a file, not a folder, and that the server is running.` };
    }
  }

  async function send(file, more = dash.data.firstSending()) {
    // A file may arrive before the page is drawn.
    while (!document.querySelector("main h1, [data-upload]")) await new Promise((go) => setTimeout(go, 50));
    const target = button();
    if (!target || sending) return;
    const address = new URL(target.dataset.upload, location.href);
    const extra = dash.data.uploadQuery();
    for (const [key, value] of Object.entries({ ...extra, ...more, name: file.name, size: file.size })) {
      address.searchParams.set(key, value);
    }
    sending = true;
    target.setAttribute("aria-busy", "true");
    say(`Reading ${file.name}…`, "note");
    const body = file.size > Number(target.dataset.most) ? "" : file;
    const reply = await post(address, "application/octet-stream", body, file.name);
    sending = false;
    target.removeAttribute("aria-busy");
    if (!target.isConnected) return;
    say(reply.error ?? "", "error");
    if (reply.go) dash.set_props("onward", { href: reply.go });
    else if (reply.patch) dash.profiles.stored(reply.patch);
    else dash.data.uploaded(reply, (again) => send(file, again));
  }

  dash.uploads = { post, say };

  const sendCells = (text) => send(new File([text], "Pasted cells.txt"));

  const chooser = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  chooser.addEventListener("change", async () => {
    if (chooser.files.length) await send(chooser.files[0]);
    chooser.value = "";
  });
  document.body.append(chooser);

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-upload]")) chooser.click();
    if (!event.target.closest("#read-pasted")) return;
    const text = document.getElementById("pasted-cells").value;
    if (text.trim()) sendCells(text);
    else say("There are no cells yet. Copy them in the spreadsheet, and paste them in the box.", "error");
  });

  // On the Studies page, cells can be pasted with nothing in focus.
  document.addEventListener("paste", (event) => {
    if (!document.querySelector(".drop-zone") || event.target.closest?.("input, textarea")) return;
    const text = event.clipboardData.getData("text/plain");
    if (text.trim().includes("\n")) sendCells(text);
  });

  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault(); // or the browser would leave the page to show the file
    event.dataTransfer.dropEffect = button() ? "copy" : "none";
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) document.body.classList.remove("dragging");
  });
  document.addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    if (!hasFiles(event)) return;
    event.preventDefault();
    const files = event.dataTransfer.files;
    if (files.length === 1) send(files[0]);
    else say("Drop one file at a time. Later read-outs can be appended on the Data page.", "error");
  });
})();
