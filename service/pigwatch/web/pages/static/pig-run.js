// Sends the pig-run form to the API.
"use strict";

async function logPigRun(event) {
  event.preventDefault();
  const form = event.target;
  const { token, ...run } = Object.fromEntries(new FormData(form));
  const request = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(run),
  };
  if (token) {
    request.headers.Authorization = `Bearer ${token}`;
    request.credentials = "omit"; // or a mistyped token makes the browser forget the read token
  }

  const say = (text, failed) => {
    form.querySelector("output").textContent = text;
    form.querySelector("output").classList.toggle("failed", failed);
  };
  try {
    const address = new URL(form.getAttribute("action"), location.origin + location.pathname);
    const response = await fetch(address, request);
    if (!response.ok) return say(`Not logged: ${(await response.json()).detail}`, true);
  } catch {
    return say("Pigwatch did not answer, so the run may not be logged. It is safe to try again.", true);
  }
  form.reset();
  say(`Logged the run of ${run.time.replace("T", " ")}.`, false);
  refresh();
}

// The button waits for this script, or the browser would post the form by itself.
for (const form of document.querySelectorAll("#log-pig-run")) {
  form.addEventListener("submit", logPigRun);
  form.querySelector("button").disabled = false;
}
