// Turns the numbers by which the embedded data refers to things into the things themselves.

const { sites, ducts, risks, groups } = data;
const noun = byId("panel").dataset.noun;

function boundsOf(lines) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const line of lines) {
    line.forEach((value, k) => {
      box[k % 2] = Math.min(box[k % 2], value);
      box[2 + (k % 2)] = Math.max(box[2 + (k % 2)], value);
    });
  }
  return box;
}

for (const [type, things] of [
  ["site", sites],
  ["duct", ducts],
  ["risk group", risks],
]) {
  for (const thing of things) {
    Object.assign(thing, { type, lost: thing.lost ?? 0, own: thing.own ?? 0, links: [], risks: [] });
    thing.cutOff = (thing.cutOff ?? []).map((k) => sites[k]);
    thing.title = type === "duct" ? thing.name : thing.id;
  }
}
for (const site of sites) Object.assign(site, { ducts: [], bounds: [...site.at, ...site.at] });
for (const duct of ducts) {
  duct.ends = duct.ends.map((k) => sites[k]);
  duct.bounds = boundsOf(duct.line);
  for (const end of duct.ends) end.ducts.push(duct);
}
for (const group of groups) {
  Object.assign(group, { type: "group", title: group.id });
  for (const key of ["sites", "hubs"]) group[key] = group[key].map((k) => sites[k]);
  group.links = group.links.map((steps) => ({
    group,
    steps: steps.map(([k, forward, lane]) => ({ duct: ducts[k], forward, lane })),
  }));
  const used = group.links.flatMap((link) => link.steps.map((step) => step.duct));
  group.bounds = boundsOf([...used, ...group.sites].map((thing) => thing.bounds));
  for (const link of group.links) for (const { duct } of link.steps) duct.links.push(link);
  if (group.tag) for (const site of group.sites) site.group = group;
}
for (const site of sites) site.links = [...new Set(site.ducts.flatMap((duct) => duct.links))];
for (const risk of risks) {
  risk.ducts = risk.ducts.map((k) => ducts[k]);
  risk.links = [...new Set(risk.ducts.flatMap((duct) => duct.links))];
  risk.bounds = risk.ducts.length ? boundsOf(risk.ducts.map((duct) => duct.bounds)) : [0, 0, ...data.size];
  for (const duct of risk.ducts) duct.risks.push(risk);
}

const failures = [...ducts, ...risks, ...sites].sort(
  (a, b) => b.lost - a.lost || b.cutOff.length - a.cutOff.length || b.own - a.own,
);
const harmful = failures.filter((failure) => (data.traffic ? failure.lost : failure.cutOff.length));
const groupsIn = (links) => [...new Set(links.map((link) => link.group))];

/** What the reader has chosen: a group to look at, or a site, duct or risk group to fail. */
const state = { chosen: null, changes: Boolean(data.change), patterns: false };
