// What every page has. Links and forms work without it.
"use strict";

(() => {
  const clock = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
  for (const time of document.querySelectorAll("time[data-moment]")) {
    time.title = time.textContent;
    time.textContent = clock.format(new Date(time.dateTime));
  }

  // The button is marked, not disabled: a disabled one would not send its value.
  document.addEventListener("submit", (event) => {
    const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
    const isRepeat = "once" in event.target.dataset && event.target.querySelector("[aria-busy]");
    if (isRepeat || (question && !confirm(question))) event.preventDefault();
    if (!event.defaultPrevented && event.target.getAttribute("method") === "post") {
      event.submitter?.setAttribute("aria-busy", "true");
    }
  });
  addEventListener("pageshow", () => {
    for (const button of document.querySelectorAll(".button[aria-busy]")) button.removeAttribute("aria-busy");
  });

  for (const button of navigator.clipboard ? document.querySelectorAll("[data-copy]") : []) {
    button.hidden = false;
    button.addEventListener("click", async () => {
      await navigator.clipboard.writeText(document.querySelector(button.dataset.copy).textContent);
      button.textContent = "Copied";
    });
  }

  const faulty = document.querySelector("[aria-invalid]");
  for (const details of document.querySelectorAll("details:has([aria-invalid])")) details.open = true;
  faulty?.focus();
})();
