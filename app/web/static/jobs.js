// The list of jobs: dates are those of the reader's clock, and a comparison needs two jobs.
"use strict";

(() => {
  const zone = document.querySelector("[name=zone]");
  if (zone) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;

  const button = document.getElementById("compare");
  if (!button) return;
  const count = () => (button.disabled = button.form.querySelectorAll(":checked").length < 2);
  button.form.addEventListener("change", count);
  addEventListener("pageshow", count);
  count();
})();
