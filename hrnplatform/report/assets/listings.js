// The report's tables.

const MINUTES_A_YEAR = 525600;
const text = (title, value) => ({ title, value });
const amount = (title, value, format) => ({
  title,
  value,
  number: true,
  show: format && ((x) => format(value(x))),
});
const linked = (title, thingOf = (x) => x) => ({
  title,
  value: (x) => thingOf(x).title,
  show: (x) => linkTo(thingOf(x)),
});
const idsOf = (things) => things.map((thing) => thing.id).join(", ") || null;
const lengthTitle = (name) => (data.unit ? `${name},${data.unit}` : name);

function shareBar(share) {
  const bar = el("span", { class: "track" }, el("i", { style: `width:${100 * share}%` }));
  return el("span", { class: "share" }, percent(share), bar);
}

function mountTables() {
  const busy = data.traffic > 0;
  mountTable(
    byId("failure-table"),
    [
      linked("Failure"),
      text("Kind", (x) => (x.rank ? "hub" : kindOf(x))),
      busy && amount("Traffic lost", (x) => x.lost),
      busy && amount("Share", (x) => x.lost / data.traffic, shareBar),
      busy && amount("Site’s own", (x) => (x.type === "site" ? x.own : null)),
      amount("Sites cut off", (x) => x.cutOff.length, whole),
    ],
    failures,
  );

  mountTable(
    byId("demand-table"),
    [
      text("Between", (x) => sites[x[0]].id),
      text("And", (x) => sites[x[1]].id),
      amount("Volume", (x) => x[2]),
      amount("Minutes down a year", (x) => x[3]),
      amount(
        "Available",
        (x) => 1 - x[3] / MINUTES_A_YEAR,
        // A demand that is ever down is never rounded up to 100%.
        (share) => percent(share < 1 ? Math.min(share, 1 - 1e-7) : share, 5),
      ),
    ],
    data.demands,
  );

  mountTable(
    byId("group-table"),
    [
      linked("Name"),
      amount("Level", (x) => x.level),
      amount("Sites", (x) => x.sites.length, whole),
      text("Hubs", (x) => idsOf(x.hubs)),
      amount(lengthTitle("Fibre"), (x) => x.fibre),
      amount("Ports", (x) => x.ports, whole),
      busy && amount(groups[0].kind === "mesh" ? "Busiest link" : "Load", (x) => x.load),
      data.rates.length > 0 && { ...amount("Rate", (x) => x.rate ?? Number.MAX_VALUE), show: rateOf },
    ],
    groups,
    { firstCount: 15, printCount: 100 },
  );

  mountTable(
    byId("site-table"),
    [
      linked("Site"),
      sites.some((x) => x.name && x.name !== x.id) && text("Name", (x) => x.name),
      linked(noun === "ring" ? "Ring" : "Group", (x) => x.group),
      text("Role", (x) => (x.rank ? "hub" : "access")),
      text("Homed on", (x) => idsOf(x.group.hubs)),
      busy && amount("Traffic", (x) => x.own),
    ],
    sites,
    { printCount: 100 },
  );

  mountTable(
    byId("change-table"),
    [
      text("Job", (x) => x[0]),
      text("What", (x) => x[1]),
      text("Where", (x) => x[2]),
      amount(lengthTitle("Length"), (x) => x[3]),
    ],
    data.change?.jobs,
    { firstCount: 15, printCount: Infinity },
  );
}
