// The search for sites: names that start with the text come before those that only hold it.

function listenToSearch() {
  const [input, list] = [byId("search"), byId("matches")];
  const names = sites.map((site) => folded(`${site.id} ${site.name ?? ""}`));
  let matches = [];
  let active = 0;

  function show(open) {
    const option = (site, k) =>
      el(
        "li",
        {
          id: `match-${k}`,
          role: "option",
          "aria-selected": k === active,
          onmousedown: (event) => take(site, event),
        },
        el("i", { class: "swatch", style: `color:${site.group.colour}` }),
        site.id,
        site.name && site.name !== site.id && ` · ${site.name}`,
      );
    list.replaceChildren(
      ...(matches.length ? matches.map(option) : [el("li", { class: "hint" }, "No such site")]),
    );
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && matches.length ? `match-${active}` : "");
  }

  function take(site, event) {
    event.preventDefault();
    input.value = site.id;
    show(false);
    goTo(site);
  }

  input.oninput = () => {
    const query = folded(input.value.trim());
    const found = names
      .map((name, k) => [name.indexOf(query), name.length, sites[k]])
      .filter(([at]) => query && at >= 0);
    matches = found
      .sort((a, b) => a[0] - b[0] || a[1] - b[1])
      .slice(0, 8)
      .map((match) => match[2]);
    active = 0;
    show(Boolean(query));
  };
  input.onkeydown = (event) => {
    if (event.key === "Enter" && matches.length) take(matches[active], event);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || !matches.length) return;
    event.preventDefault();
    active = (active + step + matches.length) % matches.length;
    show(true);
  };
  input.onblur = () => show(false);
}
