// Files and text that leave the page: plots, reports, and "Copy as". See web/attachments.py.
(() => {
  const SAID_FOR = 2000; // milliseconds

  function nameIn(disposition) {
    const encoded = /filename\*=UTF-8''([^;]+)/.exec(disposition);
    return encoded ? decodeURIComponent(encoded[1]) : /filename="?([^";]+)/.exec(disposition)[1];
  }

  // Posts the page's settings, and saves the file that comes back. Gives what there is to say.
  async function download(button, route, asked) {
    const page = window.dash_clientside.live.current() || {
      address: location.pathname.replace(/[^/]*$/, (name) => `_live/${name}`),
      settings: Object.fromEntries(new URLSearchParams(location.search)),
    };
    if (button.hasAttribute("aria-busy")) return "";
    button.setAttribute("aria-busy", "true");
    try {
      const response = await fetch(`${page.address}/${route}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ ...asked, settings: page.settings }),
      });
      if (!response.ok) {
        const refusal = await response.json().catch(() => ({}));
        return refusal.error ?? `The server refused the download (${response.status}).`;
      }
      const link = document.createElement("a");
      link.href = URL.createObjectURL(await response.blob());
      link.download = nameIn(response.headers.get("Content-Disposition"));
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
      return response.headers.get("Addt-Warning") ?? "";
    } catch {
      return "No answer from the server. Try again.";
    } finally {
      button.removeAttribute("aria-busy");
    }
  }

  function showFault(holder, text) {
    holder.querySelector(".download-fault")?.remove();
    if (!text) return;
    const fault = Object.assign(document.createElement("p"), { textContent: text, role: "alert" });
    fault.className = "download-fault message error";
    holder.append(fault);
  }

  // navigator.clipboard exists only on https and localhost, so an intranet needs the older way.
  async function copy(text) {
    try {
      await navigator.clipboard.writeText(text);
      return true;
    } catch {
      const focused = document.activeElement;
      const box = Object.assign(document.createElement("textarea"), { value: text, className: "unseen" });
      document.body.append(box);
      box.select();
      const copied = document.execCommand("copy");
      box.remove();
      focused?.focus();
      return copied;
    }
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-plot], [data-report], [data-copy], [data-copy-link]");
    if (!button) return;
    const { plot, format, report, copyLink } = button.dataset;
    const text = copyLink ? location.origin + copyLink : button.dataset.copy;
    if (plot) {
      showFault(button.closest(".card"), await download(button, "plot", { card: plot, format }));
    } else if (report) {
      const typed = ["title", "author", "notes"].map((name) => [name, document.getElementById(`report-${name}`).value]);
      const holder = button.closest(".card");
      showFault(holder, "");
      showFault(holder, await download(button, "file", { format: report, ...Object.fromEntries(typed) }));
    } else if (await copy(text)) {
      button.setAttribute("data-copied", "");
      setTimeout(() => button.removeAttribute("data-copied"), SAID_FOR);
    } else {
      prompt("Copy this:", text);
    }
  });
})();
