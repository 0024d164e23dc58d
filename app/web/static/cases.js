// Comforts for the forms of cases and replans, which all work without them.
"use strict";

(() => {
  function button(text, label, act) {
    const made = Object.assign(document.createElement("button"), { type: "button", textContent: text });
    made.className = "button small";
    if (label) made.title = made.ariaLabel = label;
    made.addEventListener("click", act);
    return made;
  }

  // The server reads rows in the order of the page, whatever their numbers.
  function offerRows(table) {
    const body = table.tBodies[0];
    const blank = body.lastElementChild.cloneNode(true);
    const prefix = (number) => `${table.dataset.rows}.${number}`;
    let last = Math.max(...[...body.rows].map((row) => Number(row.dataset.row)));

    const equip = (row) =>
      row.insertCell().append(
        button("↑", "Move this row up", (event) => {
          row.previousElementSibling?.before(row);
          event.target.focus();
        }),
        button("✕", "Remove this row", () => {
          row.remove();
          add.focus();
        }),
      );
    const add = button("Add a row", "", () => {
      const row = body.appendChild(blank.cloneNode(true));
      row.dataset.row = ++last;
      for (const named of row.querySelectorAll("[id]")) named.removeAttribute("id");
      for (const control of row.querySelectorAll("[name]")) {
        control.name = control.name.replace(prefix(blank.dataset.row), prefix(last));
        control.ariaLabel = control.ariaLabel.replace(/row \d+:/, `row ${body.rows.length}:`);
      }
      equip(row);
      row.querySelector("[name]").focus();
    });
    [...body.rows].forEach(equip);
    table.createTFoot().insertRow().insertCell().append(add);
  }

  // A page cannot hand a chosen file on to the next. So it stays, and only the findings are replaced.
  function checkInPlace(form) {
    const findings = form.querySelector("[data-findings]");
    let asking;

    async function check(focus) {
      asking?.abort();
      const { signal } = (asking = new AbortController());
      findings.ariaBusy = "true";
      findings.inert = true;
      try {
        const answer = await fetch(location.href, { method: "POST", body: new FormData(form), signal });
        const page = new DOMParser().parseFromString(await answer.text(), "text/html");
        findings.replaceChildren(...(page.querySelector("[data-findings]") ?? page.querySelector("main")).childNodes);
      } catch {
        if (signal.aborted) return;
        findings.textContent = "The file could not be sent. If it has been saved since you chose it, choose it again.";
      }
      findings.ariaBusy = null;
      findings.inert = false;
      for (const plot of findings.querySelectorAll(".chart-plot")) {
        window.headraceCharts.draw(plot, JSON.parse(plot.nextElementSibling.textContent));
      }
      (document.getElementById(focus) ?? findings).focus();
    }

    const pickers = [...form.querySelectorAll("[type=file]")];
    for (const picker of pickers) {
      // Or a file that has been mended and is chosen again would not count as a change.
      picker.addEventListener("click", () => {
        picker.value = "";
        findings.replaceChildren();
      });
    }
    form.addEventListener("change", ({ target }) => {
      if ("quiet" in target.dataset) return;
      if (target.type === "file") {
        for (const other of pickers) if (other !== target) other.value = "";
        for (const option of findings.querySelectorAll("[data-of-file] [name]")) option.disabled = true;
      }
      if (pickers.some((picker) => picker.files.length)) check(target.type === "file" ? "" : target.id);
    });
    form.addEventListener("submit", (event) => {
      if (event.submitter?.name) return;
      event.preventDefault();
      const saving = "quiet" in document.activeElement.dataset && findings.querySelector("button[name]");
      if (saving) setTimeout(() => saving.click()); // Enter presses a form's first button, which only reads
      else check("");
    });
  }

  // While a replan's run is under way.
  async function refresh() {
    const shown = document.querySelector("[data-refresh]");
    if (!shown) return;
    await new Promise((resume) => setTimeout(resume, 2000));
    if (!document.hidden) {
      const text = await fetch(location.href).then((answer) => answer.text(), () => "");
      const fresh = new DOMParser().parseFromString(text, "text/html").getElementById(shown.id);
      if (fresh && !fresh.isEqualNode(shown)) shown.replaceWith(fresh);
    }
    refresh();
  }

  refresh();
  document.querySelectorAll("table[data-rows]").forEach(offerRows);
  document.querySelectorAll("form:has([data-findings])").forEach(checkInPlace);
})();
