// Conveniences only: every page works without this file.

function element(name, properties = {}, attributes = {}) {
  const made = Object.assign(document.createElement(name), properties);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

// The search box, as a combobox with a list of suggestions.
function suggest(box) {
  const input = box.querySelector("input");
  const list = element("ul", { id: "suggestions", hidden: true },
    { role: "listbox", "aria-label": box.dataset.label });
  const languages = JSON.parse(box.dataset.languages);
  let active = -1, timer, asking;

  function activate(index) {
    active = index;
    [...list.children].forEach((one, at) => one.setAttribute("aria-selected", at === index));
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[index].id);
  }

  function show(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    activate(-1);
  }

  function stop() {
    clearTimeout(timer);
    asking?.abort();
  }

  function option(hit, at) {
    const made = element("li", { id: `suggestion-${at}` }, { role: "option" });
    made.append(element("span", { textContent: hit.label || hit.id, lang: hit.lang ?? "" }));
    const hint = [JSON.parse(box.dataset.marks)[hit.deleted ? "deleted" : hit.form], languages[hit.lang] ?? hit.lang, hit.matched !== hit.label && hit.matched, hit.scope];
    made.append(element("small", { textContent: hint.filter(Boolean).join(" · "), lang: "" }));
    made.addEventListener("click", () => location.assign(box.dataset.root + hit.path));
    return made;
  }

  async function ask() {
    asking = new AbortController();
    const filled = [...new FormData(input.form)].filter(([, value]) => value);
    let hits = [];
    try {
      const answer = await fetch(`${box.dataset.suggest}?${new URLSearchParams(filled)}`,
        { signal: asking.signal, headers: { Accept: "application/json" } });
      if (answer.ok) hits = (await answer.json()).results;
    } catch (error) {
      if (error.name === "AbortError") return; // otherwise the form itself still works
    }
    list.replaceChildren(...hits.map(option));
    show(hits.length > 0);
  }

  input.addEventListener("input", () => {
    stop();
    activate(-1);
    if (input.value.trim()) timer = setTimeout(ask, 80);
    else { list.replaceChildren(); show(false); }
  });
  input.addEventListener("keydown", (event) => {
    const count = list.children.length, step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (step && count) {
      if (list.hidden) show(true);
      activate((active + step + count + 2) % (count + 1) - 1); // the input is one of the stops
    } else if (event.key === "Enter" && active >= 0) list.children[active].click();
    else if (event.key === "Escape" && !list.hidden) { stop(); show(false); }
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", () => { stop(); show(false); });
  list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  box.append(list);
  show(false);
}

function copy(button) {
  const announcement = document.querySelector(".announcement");
  let timer;
  button.hidden = false;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(button.dataset.copy);
    } catch {
      // Over plain HTTP there is no clipboard API.
      getSelection().selectAllChildren(button.previousElementSibling);
      if (!document.execCommand("copy")) return;
    }
    button.classList.add("done");
    announcement.textContent = button.dataset.done;
    clearTimeout(timer);
    timer = setTimeout(() => {
      button.classList.remove("done");
      announcement.textContent = "";
    }, 2000);
  });
}

// A branch comes from the page that its link leads to, which may be in another folder.
async function branch(address, into, control) {
  let page;
  control.ariaBusy = "true";
  try {
    const answer = await fetch(address);
    page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const members = [...page.getElementById("branch").children];
    for (const link of page.querySelectorAll("#branch a")) {
      link.setAttribute("href", new URL(link.getAttribute("href"), address));
    }
    members.forEach(unfolding);
    into.append(...members);
  } catch {
    location.assign(address);
    return;
  } finally {
    control.ariaBusy = null;
  }
  const next = page.querySelector("a[rel=next]");
  if (!next) return;
  const more = element("button", { textContent: page.getElementById("branch").dataset.more });
  const row = element("li");
  more.addEventListener("click", async () => {
    await branch(new URL(next.getAttribute("href"), address), into, more);
    row.nextElementSibling?.querySelector("a").focus();
    row.remove();
  }, { once: true });
  row.append(more);
  into.append(row);
}

// The address names the open branches, so that Back, a bookmark and another language keep them.
const opened = new Set(new URLSearchParams(location.search).get("open")?.split("\n"));
const waiting = new Set(opened);

function remember(address, isOpen) {
  opened[isOpen ? "add" : "delete"](address.searchParams.get("under"));
  const updated = (href) => {
    const url = new URL(href);
    url.searchParams.set("open", [...opened].join("\n"));
    if (!opened.size) url.searchParams.delete("open");
    if (url.pathname === address.pathname) url.searchParams.set("lang", address.searchParams.get("lang"));
    return url;
  };
  history.replaceState(null, "", updated(location.href));
  for (const link of document.querySelectorAll(".switch a")) link.href = updated(link.href);
}

function unfolding(item) {
  const link = item.querySelector(":scope > a.unfold");
  if (!link) return;
  const address = new URL(link.getAttribute("href"), location.href);
  const button = element("button", { className: "unfold" },
    { "aria-label": link.getAttribute("aria-label"), "aria-expanded": false });
  const list = element("ul", { className: "plain tree", hidden: true });
  button.addEventListener("click", () => {
    list.hidden = !list.hidden;
    button.setAttribute("aria-expanded", !list.hidden);
    remember(address, !list.hidden);
  });
  button.addEventListener("click", () => branch(address, list, button), { once: true });
  link.replaceWith(button);
  item.append(list);
  // Each opens only once by itself, since a hierarchy may have a cycle.
  if (waiting.delete(address.searchParams.get("under"))) button.click();
}

document.querySelectorAll("[data-suggest]").forEach(suggest);
document.querySelectorAll("[data-copy]").forEach(copy);
document.querySelectorAll(".tree > li").forEach(unfolding);
// A page that comes back from the browser's cache shows the results of its address, not of its form.
addEventListener("pageshow", (event) => event.persisted && [...document.forms].forEach((one) => one.reset()));
