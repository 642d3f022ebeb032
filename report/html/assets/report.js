// Moves between pages, draws each chart when it comes into view, and draws them all for printing.
(() => {
  "use strict";
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const shownPage = () => document.querySelector("article:not([hidden])");
  const firstPage = shownPage().dataset.page;
  const packed = new Map(all("[data-packed]").map((script) => [script.dataset.packed, script]));
  const chooser = document.getElementById("territory");

  function draw(figure) {
    const element = figure.querySelector(".plot");
    const view = figure.querySelector('.views [aria-pressed="true"]')?.value ?? 0;
    const state = `${view} at ${element.clientWidth}`;
    if (!element.clientWidth || figure.dataset.drawn === state) return;
    drawPlot(element, figure.querySelector(".legend"), JSON.parse(figure.querySelector("script").textContent)[view]);
    figure.dataset.drawn = state;
  }

  const watcher = new IntersectionObserver(
    (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
    { rootMargin: "300px" },
  );

  function watch() {
    watcher.disconnect();
    all("figure", shownPage()).forEach((figure) => watcher.observe(figure));
  }

  function sortBy(heading) {
    const table = heading.closest("table"), body = table.tBodies[0], isText = heading.classList.contains("t");
    const rising = heading.ariaSort ? heading.ariaSort === "descending" : isText;
    const text = (row) => row.cells[heading.cellIndex].textContent;
    const value = (row) => parseFloat(text(row).replace("−", "-").replaceAll(",", ""));
    const order = (a, b) => (isText ? text(a).localeCompare(text(b)) : value(a) - value(b)) * (rising ? 1 : -1);
    const isBlank = (row) => !isText && Number.isNaN(value(row));
    body.append(...[...body.rows].sort((a, b) => isBlank(a) - isBlank(b) || order(a, b) || 0));
    all("thead th", table).forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  }

  // A large portfolio's pages are in scripts beside the report, each of which fills in some of the empty elements.
  const loadPart = (src) =>
    new Promise((done) => document.head.append(Object.assign(document.createElement("script"), { src, onload: done, onerror: done })));

  async function unpack(id) {
    const holder = packed.get(id), article = document.createElement("article");
    if (!holder.textContent) await loadPart(holder.dataset.part);
    if (holder.textContent) {
      const bytes = Uint8Array.from(atob(holder.textContent), (character) => character.charCodeAt(0));
      article.innerHTML = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
    } else {
      const textContent = `This page is in ${holder.dataset.part}. Copy that folder from the release to beside this file.`;
      article.append(Object.assign(document.createElement("p"), { className: "alert", textContent }));
    }
    article.dataset.page = id;
    article.hidden = true;
    return document.querySelector("main").appendChild(article);
  }

  function markPlace(id) {
    const [kind, territory] = id.split("-");
    for (const link of all(".bar nav a")) {
      const same = `${link.dataset.kind}-${territory}`;
      link.href = `#${packed.has(same) ? same : link.dataset.kind}`;
      if (link.dataset.kind === kind) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
    if (!chooser) return;
    const own = [...packed].filter(([page]) => page.startsWith(`${kind}-`));
    chooser.replaceChildren(new Option("All territories", kind), ...own.map(([page, script]) => new Option(script.dataset.title, page)));
    chooser.value = id;
    chooser.hidden = !own.length;
  }

  // An address ends in #page or #page/section.
  async function follow() {
    const address = location.hash;
    const [id, section] = address.slice(1).split("/");
    const find = (page) => all("article").find((article) => article.dataset.page === page);
    const page = find(id) ?? (packed.has(id) ? await unpack(id) : find(firstPage));
    if (address !== location.hash) return;
    all("article").forEach((article) => (article.hidden = article !== page));
    markPlace(page.dataset.page);
    const target = all("section", page).find((element) => element.dataset.section === section);
    if (target && section !== "summary") target.scrollIntoView();
    else scrollTo(0, 0);
    watch();
  }

  for (const heading of all(".sortable thead th")) {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: heading.textContent });
    button.addEventListener("click", () => sortBy(heading));
    heading.replaceChildren(button);
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest(".views button");
    if (!button) return;
    all("button", button.parentNode).forEach((other) => other.setAttribute("aria-pressed", other === button));
    draw(button.closest("figure"));
  });

  let openedToPrint = [];
  addEventListener("beforeprint", () => {
    document.body.classList.add("printing");
    openedToPrint.push(...all("details:not([open])", shownPage()));
    openedToPrint.forEach((details) => (details.open = true));
    all("figure", shownPage()).forEach(draw);
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("printing");
    openedToPrint.forEach((details) => (details.open = false));
    openedToPrint = [];
    watch();
  });

  document.getElementById("print").addEventListener("click", () => print());
  chooser?.addEventListener("change", () => (location.hash = chooser.value));
  document.addEventListener("toggle", watch, true);
  addEventListener("resize", watch);
  addEventListener("hashchange", follow);
  follow();
})();
