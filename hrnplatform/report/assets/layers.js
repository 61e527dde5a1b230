// The layers of the map.

const [INK, ALARM, SEA, LAND, ABROAD] = ["#1b2a41", "#c1121f", "#dfeaf2", "#fdfdfb", "#f1f0eb"];
const PATTERNS = [[], [9, 5], [0.1, 5], [9, 5, 0.1, 5], [3, 5], [16, 5], [9, 5, 0.1, 5, 0.1, 5]];
const colours = [...new Set(groups.filter((group) => group.tag).map((group) => group.colour))];
const hasLand = data.land.some((polygons) => polygons.length);
const depth = sites[0].group.level;
const fewAtTop = groups.find((group) => group.level === 1).sites.length <= 150;

// The top group and its sites shrink less than the rest, so that they stand out at any size.
const weightOf = (atTop) => (atTop && depth > 1 ? 0.45 + 0.55 * weight : weight);
const radiusOf = (site) =>
  [4.2, 7.5, 9][Math.min(site.rank, 2)] * weightOf(site.rank === depth - 1 && fewAtTop);

function paintLand() {
  pen.fillStyle = hasLand ? SEA : LAND;
  pen.fillRect(0, 0, view.width, view.height);
  for (const [polygons, colour] of [
    [data.land[1], ABROAD],
    [data.land[0], LAND],
  ]) {
    pen.beginPath();
    for (const polygon of polygons) trace(polygon);
    fill(colour);
    Object.assign(pen, { strokeStyle: "#cdd0cf", lineWidth: 0.8 });
    pen.stroke();
  }
}

function paintGroups(shown, alphaOf, down) {
  for (const group of shown.filter((x) => x.area)) {
    pen.globalAlpha = 0.11 * alphaOf(group);
    pen.beginPath();
    trace(group.area);
    fill(group.colour, "evenodd");
  }
  pen.globalAlpha = 1;
  if (!data.straight) stroke(ducts.filter(inView), traceDuct, "#b4bac3", 1.3 * weight);
  for (const group of shown) {
    const pattern =
      state.patterns && group.tag ? PATTERNS[colours.indexOf(group.colour) % PATTERNS.length] : [];
    const links = group.links.filter(
      (link) => !down.has(link) && link.steps.some((step) => inView(step.duct)),
    );
    pen.globalAlpha = alphaOf(group);
    stroke(
      links,
      traceLink,
      group.colour,
      group.width * weightOf(group.level === 1),
      pattern.map((dash) => dash * weight),
    );
  }
  pen.globalAlpha = 1;
}

function paintSite(site, cutOff, faded) {
  const [x, y] = screenAt(site.at);
  const radius = radiusOf(site);
  pen.beginPath();
  if (cutOff) {
    const reach = Math.max(radius * 1.2, 7.5 * weight);
    for (const [dx, dy] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
      [1, 0],
    ])
      pen.lineTo(x + dx * reach, y + dy * reach);
  } else if (site.rank)
    pen.roundRect(x - radius * 0.85, y - radius * 0.85, radius * 1.7, radius * 1.7, radius * 0.35);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  fill(cutOff ? ALARM : site.rank || radius < 2 ? site.group.colour : "#fff");
  pen.strokeStyle = cutOff ? "#fff" : site.rank ? INK : site.group.colour;
  pen.lineWidth = cutOff ? 1 : radius * (site.rank ? 0.33 : 0.5);
  if (radius >= 2) pen.stroke();
  if (!faded) return;
  fill((pen.strokeStyle = "#ffffff99"));
  pen.stroke();
}

/** Halfway along the longest piece of the duct. */
function middleOf(duct) {
  const line = duct.line.reduce((a, b) => (b.length > a.length ? b : a));
  const half = (line.length / 2 - 1) / 2;
  return [0, 1].map((axis) => (line[2 * Math.floor(half) + axis] + line[2 * Math.ceil(half) + axis]) / 2);
}

function crossesOf(failure) {
  if (failure.type === "site") return [failure.at];
  return (failure.type === "duct" ? [failure] : failure.ducts).map(middleOf);
}

function paintCross(point) {
  const [x, y] = screenAt(point);
  stroke([10], (radius) => pen.arc(x, y, radius, 0, 2 * Math.PI), "#fff", 3);
  fill(ALARM);
  stroke([-4, 4], (d) => (pen.moveTo(x - 4, y - d), pen.lineTo(x + 4, y + d)), "#fff", 2.2);
}

function paintChanges() {
  const built = new Set(data.change.built.map(String));
  const beside = (line) => trace(line, built.has(String(line)) ? 5 * weight : 0);
  const bold = 0.3 + 0.7 * weight;
  stroke(data.change.built, trace, "#0072b2", 4 * bold);
  stroke(data.change.removed, beside, "#d55e00", 3.6 * bold, [0.1, 6.5 * bold]);
  for (const point of data.change.sites) {
    stroke([screenAt(point)], ([x, y]) => pen.arc(x, y, 4 + 7 * weight, 0, 2 * Math.PI), INK, 1.5);
    fill("#f0e44299");
  }
}

function paintLabels(labels, faded) {
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  for (const {
    thing,
    text,
    font,
    box: [left, top, right, bottom],
  } of labels) {
    const centre = [(left + right) / 2, (top + bottom) / 2 + 0.5];
    pen.font = font;
    if (thing.type === "group") {
      stroke(
        [8],
        (radius) => pen.roundRect(left + 1, top + 1, right - left - 2, 16, radius),
        thing.colour,
        3,
      );
      fill("#fff");
    } else {
      Object.assign(pen, { strokeStyle: "#ffffffdd", lineWidth: 3.2 });
      pen.strokeText(text, ...centre);
    }
    pen.fillStyle = faded(thing) ? "#7b8494" : INK;
    pen.fillText(text, ...centre);
  }
}

function paintRuler() {
  byId("ruler").hidden = !data.ruler;
  if (!data.ruler) return;
  const most = (120 / view.zoom) * data.ruler[0];
  const distance =
    [5, 2, 1].map((m) => m * 10 ** Math.floor(Math.log10(most))).find((step) => step <= most) ?? most;
  byId("ruler").textContent = significant(distance) + data.ruler[1];
  byId("ruler").style.width = `${(120 * distance) / most}px`;
}
