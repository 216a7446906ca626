// Sends the pig-run form to the API.
"use strict";

async function logPigRun(event) {
  event.preventDefault();
  const form = event.target;
  const { token, ...run } = Object.fromEntries(new FormData(form));
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;

  const say = (text, failed) => {
    form.querySelector("output").textContent = text;
    form.querySelector("output").classList.toggle("failed", failed);
  };
  try {
    const address = new URL(form.getAttribute("action"), location.origin + location.pathname);
    const response = await fetch(address, { method: "POST", headers, body: JSON.stringify(run) });
    if (!response.ok) return say(`Not logged: ${(await response.json()).detail}`, true);
  } catch {
    return say("Pigwatch did not answer, so the run may not be logged. It is safe to try again.", true);
  }
  form.reset();
  say(`Logged the run of ${run.time.replace("T", " ")}.`, false);
  refresh();
}

document.getElementById("log-pig-run")?.addEventListener("submit", logPigRun);
