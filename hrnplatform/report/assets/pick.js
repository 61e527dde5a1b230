// What lies under the pointer: a site, a name, a duct, or the inside of a ring, in that order.

function nearest(things, distanceTo, reach) {
  let best = null;
  for (const thing of things) {
    const distance = distanceTo(thing);
    if (distance < reach) [best, reach] = [thing, distance];
  }
  return best;
}

function distanceToLine(line, x, y) {
  let least = Infinity;
  for (let i = 0; i + 3 < line.length; i += 2) {
    const [dx, dy, px, py] = [line[i + 2] - line[i], line[i + 3] - line[i + 1], x - line[i], y - line[i + 1]];
    const along = clamp((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, Math.hypot(px - along * dx, py - along * dy));
  }
  return least;
}

function encloses(outline, x, y) {
  let inside = false;
  for (let i = 0, j = outline.length - 2; i < outline.length; j = i, i += 2) {
    const [x1, y1, x2, y2] = [outline[i], outline[i + 1], outline[j], outline[j + 1]];
    if (y1 > y !== y2 > y && x < x1 + ((x2 - x1) * (y - y1)) / (y2 - y1)) inside = !inside;
  }
  return inside;
}

function pick([px, py], byFinger = false) {
  const [x, y] = [(px - view.x) / view.zoom, (py - view.y) / view.zoom];
  const slack = byFinger ? 10 : 4;
  const toSite = ({ at }) => Math.hypot(at[0] - x, at[1] - y) * view.zoom;
  const toDuct = (duct) => Math.min(...duct.line.map((piece) => distanceToLine(piece, x, y))) * view.zoom;
  const reach = 40 / view.zoom;
  const near = ({ bounds: b }) =>
    x > b[0] - reach && y > b[1] - reach && x < b[2] + reach && y < b[3] + reach;
  const label = painted.labels.find(
    ({ box }) => box[0] <= px && px <= box[2] && box[1] <= py && py <= box[3],
  )?.thing;
  return (
    nearest(sites, toSite, 6 * weight + slack) ??
    (label?.type === "group" ? label : null) ??
    nearest(ducts.filter(near), (duct) => toDuct(duct) - 1.5 * weight * duct.links.length, slack) ??
    label ??
    groups.find((group) => group.area && near(group) && encloses(group.area, x, y)) ??
    null
  );
}
