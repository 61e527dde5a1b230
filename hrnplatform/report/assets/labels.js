// Names go on the map in order of importance, each on a free side of its site. The rest wait for a closer look.

const FONT = getComputedStyle(document.body).fontFamily;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const NUDGES = [[0, 0], [0, -16], [0, 16], [-22, 0], [22, 0]];
const CELL = 40;

class Space {
  cells = new Map();

  *cellsOf([left, top, right, bottom]) {
    for (let i = Math.floor(left / CELL); i * CELL <= right; i++) {
      for (let j = Math.floor(top / CELL); j * CELL <= bottom; j++) yield i * 4096 + j;
    }
  }

  block(box) {
    for (const cell of this.cellsOf(box)) this.cells.get(cell)?.push(box) ?? this.cells.set(cell, [box]);
  }

  claim(box) {
    if (box[0] < 2 || box[1] < 2 || box[2] > view.width - 2 || box[3] > view.height - 2) return false;
    const meets = (other) => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
    for (const cell of this.cellsOf(box)) if (this.cells.get(cell)?.some(meets)) return false;
    this.block(box);
    return true;
  }
}

const boxAround = (x, y, across, down) => [x - across, y - down, x + across, y + down];

/** The sides of a site, from the one that its links leave freest. */
function sidesOf(site) {
  const ways = site.ducts.map((duct) => {
    const [line, first] = duct.ends[0] === site ? [duct.line[0], true] : [duct.line.at(-1), false];
    const along = 2 * Math.ceil(line.length / 8);
    const [x, y] = first ? line.slice(along) : line.slice(-along - 2);
    return [Math.atan2(y - site.at[1], x - site.at[0]) || 0, duct.links.length ? 1 : 0.15];
  });
  const crowding = ([dx, dy]) =>
    ways.reduce(
      (sum, [way, weight]) => sum + weight * (1 + Math.cos(way - Math.atan2(dy, dx))) ** 4,
      dx && !dy ? 0 : 1,
    );
  return SIDES.toSorted((a, b) => crowding(a) - crowding(b));
}

function placeName(pen, space, site, radius) {
  const size = (site.rank ? 12.5 : 11) - (view.width < 500 ? 1 : 0);
  const font = `${site.rank ? 700 : 400} ${size}px ${FONT}`;
  const letters = [...site.id];
  const text = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : site.id;
  if (site.font !== font) {
    pen.font = site.font = font;
    site.half = pen.measureText(text).width / 2 + 1;
  }
  const [x, y] = screenAt(site.at);
  for (const [dx, dy] of (site.sides ??= sidesOf(site))) {
    const gap = radius + (dx && dy ? 1 : 3);
    const box = boxAround(
      x + dx * (gap + site.half),
      y + dy * (gap + size * (dx ? 0.2 : 0.6)),
      site.half,
      size * 0.6,
    );
    if (space.claim(box)) return { thing: site, text, font, box };
  }
}

function placeTag(pen, space, group) {
  const font = (pen.font = `700 11px ${FONT}`);
  const [x, y] = screenAt(group.tag);
  group.half ??= pen.measureText(group.id).width / 2 + 6;
  const boxes = NUDGES.map(([dx, dy]) => boxAround(x + dx, y + dy, group.half, 9));
  const box = boxes.find((candidate) => space.claim(candidate));
  return box && { thing: group, text: group.id, font, box };
}

/** `urgent` sites come first. On a crowded map only the highest hubs are named, and only large rings. */
function placeLabels(pen, shownSites, shownGroups, urgent, radiusOf) {
  const space = new Space();
  const room = (view.width * view.height) / (weight < 0.5 ? 12000 : 2400);
  let rank = 0;
  while (shownSites.filter((site) => site.rank >= rank).length > room) rank++;
  const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = byId("zoom-in").parentElement;
  space.block([offsetLeft, offsetTop, offsetLeft + offsetWidth, offsetTop + offsetHeight]);
  space.block([0, view.height - 32, 150, view.height]);
  const named = shownSites.filter((site) => site.rank >= rank || urgent.includes(site));
  for (const site of named) space.block(boxAround(...screenAt(site.at), radiusOf(site), radiusOf(site)));
  const large = ({ bounds: [left, top, right, bottom] }) =>
    Math.hypot(right - left, bottom - top) * view.zoom > 50;
  const tagged = shownGroups.filter(
    (group) => group.tag && ((weight >= 0.5 && large(group)) || shownGroups.length < 30),
  );
  const order = [
    ...urgent,
    ...named.filter((site) => site.rank).sort((a, b) => b.rank - a.rank),
    ...tagged,
    ...named,
  ];
  const place = (x) => (x.type === "group" ? placeTag(pen, space, x) : placeName(pen, space, x, radiusOf(x)));
  return [...new Set(order)].map(place).filter(Boolean);
}
