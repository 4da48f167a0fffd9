// The browser's half of addt_core/web/profile_routes.py.
(() => {
  const dash = (window.dash_clientside ??= {});

  // An example has become the user's own copy, which is another page.
  function stored(patch) {
    const { settings, path } = dash.live.current();
    if ((patch.study ?? settings.study) === settings.study) return dash.live.change(patch);
    const pairs = Object.entries({ ...settings, ...patch }).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
    dash.set_props("onward", { href: `${path}?${new URLSearchParams(pairs)}` });
  }

  dash.profiles = { stored };

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-profile]");
    if (!button || (button.dataset.confirm && !confirm(button.dataset.confirm))) return;
    const name = document.getElementById("profile-name")?.value;
    const body = JSON.stringify({ name, text: dash.live.current()?.settings.profile });
    const reply = await dash.uploads.post(button.dataset.profile, "application/json", body, "the profile");
    dash.uploads.say(reply.error ?? "", "error");
    if (reply.patch) stored(reply.patch);
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || event.target.id !== "profile-name") return;
    event.target.closest(".inline-form").querySelector("[data-profile]").click();
  });
})();
