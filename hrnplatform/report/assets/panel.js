// The panel beside the map: an overview, a group's details, or what a failure loses.

const MOST_LISTED = 40;

function linkTo(thing, properties = {}) {
  const swatch = thing.colour && el("i", { class: "swatch", style: `color:${thing.colour}` });
  return el("button", { class: "link", onclick: () => goTo(thing), ...properties }, swatch, thing.title);
}

const row = (name, value) => el("div", { class: "row" }, el("span", {}, name), el("span", {}, value));
const ductWord = data.straight ? "link" : "duct";
const kindOf = (thing) => (thing.type === "duct" ? ductWord : thing.type);
const harmOf = (failure) =>
  data.traffic ? percent(failure.lost / data.traffic) : counted(failure.cutOff.length, "site");
const groupRow = (group) =>
  row(
    linkTo(group),
    counted(group.sites.length, "site") + (data.traffic ? ` · load ${figure(group.load)}` : ""),
  );

/** A heading and its items, or nothing if there are none. */
function listing(title, things, show, style = "") {
  const rest = things.length - MOST_LISTED;
  const more = rest > 0 && el("p", { class: "hint" }, `and ${whole(rest)} more`);
  return things.length
    ? [
        el("h4", {}, title),
        el(
          "div",
          { class: style },
          things.slice(0, MOST_LISTED).map((x) => show(x)),
        ),
        more,
      ]
    : [];
}

function overview() {
  const weakest = harmful.slice(0, 5);
  return [
    el(
      "p",
      { class: "hint" },
      `Click a ${noun}’s name for its details. `,
      `Click a ${ductWord} or a site to fail it, and see what is lost.`,
    ),
    listing(data.traffic ? "Failures that lose most traffic" : "Failures that cut most off", weakest, (x) =>
      row(linkTo(x), harmOf(x)),
    ),
    listing(`${noun}s`, groups, groupRow),
  ];
}

function groupDetails(group) {
  const used = new Set(group.links.flatMap((link) => link.steps.map((step) => step.duct)));
  const beside = groupsIn([...used].flatMap((duct) => duct.links)).filter((other) => other !== group);
  const kind = { ring: "Ring", "2ec": "2-edge-connected group", mesh: "Mesh" }[group.kind];
  const chip = (site) => linkTo(site, { class: group.hubs.includes(site) ? "hub" : "" });
  return [
    el("h3", {}, el("i", { class: "swatch", style: `color:${group.colour}` }), group.id),
    el("p", { class: "hint" }, `${kind} of ${counted(group.sites.length, "site")}, at level ${group.level}`),
    row("Fibre", figure(group.fibre) + data.unit),
    row(group.kind === "mesh" ? "Load on the busiest link" : "Load", figure(group.load)),
    data.rates.length > 0 && row("Rate", rateOf(group)),
    row("Ports", whole(group.ports)),
    listing(group.hubs.length > 1 ? "Hubs" : "Hub", group.hubs, chip, "chips"),
    listing(group.kind === "ring" ? "Sites in ring order" : "Sites", group.sites, chip, "chips"),
    listing("Shares ducts with", beside, groupRow),
    listing(data.straight ? "Links" : "Ducts", [...used], (duct) =>
      row(linkTo(duct), figure(duct.length) + data.unit),
    ),
  ];
}

const rateOf = (group) =>
  group.rate ? significant(group.rate) : `above ${significant(Math.max(...data.rates))}`;

function verdictOn(failure) {
  const bad = harmful.includes(failure);
  const cutOff = `${counted(failure.cutOff.length, "site")} cut off`;
  const used = failure.links.length || failure.type === "site";
  const calm = failure.cutOff.length
    ? cutOff
    : used
      ? "Every working site stays connected"
      : "The design does not use it";
  const [headline, detail] = !bad
    ? [data.traffic ? `No ${failure.own ? "other " : ""}traffic is lost` : "Nothing is cut off", calm]
    : data.traffic
      ? [
          `${harmOf(failure)} of traffic lost`,
          `${figure(failure.lost)} of ${figure(data.traffic)}, in ${counted(failure.demands, "demand")}`,
        ]
      : [cutOff, "The network has no demands"];
  return el("p", { class: bad ? "verdict bad" : "verdict" }, el("b", {}, headline), detail);
}

function failureDetails(failure) {
  const role = failure.type === "site" && `${failure.rank ? "Hub of" : "In"} ${failure.group.id}`;
  const facts = [
    `Failed ${kindOf(failure)}`,
    role,
    role && failure.name,
    failure.length && figure(failure.length) + data.unit,
  ];
  const demand = ([a, b, volume]) => row(`${sites[a].id}–${sites[b].id}`, figure(volume));
  return [
    el("h3", {}, failure.title),
    el("p", { class: "hint" }, facts.filter(Boolean).join(" · ")),
    verdictOn(failure),
    failure.own > 0 && row("The site’s own traffic", figure(failure.own)),
    listing("Sites cut off", failure.cutOff, linkTo, "chips"),
    listing("Largest demands lost", failure.largest ?? [], demand),
    listing(`${noun}s hit`, groupsIn(failure.links), groupRow),
    listing("Fail its whole risk group", failure.risks, (risk) => row(linkTo(risk), harmOf(risk))),
    listing("Ducts", failure.type === "risk group" ? failure.ducts : [], (duct) => row(linkTo(duct), "")),
  ];
}

function showPanel() {
  const { chosen } = state;
  const back = chosen && el("button", { class: "link back", onclick: () => goTo(null) }, "← Overview");
  const content = !chosen
    ? overview()
    : chosen.type === "group"
      ? groupDetails(chosen)
      : failureDetails(chosen);
  byId("panel").replaceChildren(el("div", {}, back, content));
  byId("panel").scrollTop = 0;
}
