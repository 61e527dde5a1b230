// Paints the layers in order, and decides when.

const painted = { zoom: 1, x: 0, y: 0, took: 0, labels: [] };

function paint(density = devicePixelRatio) {
  const started = performance.now();
  Object.assign(canvas, { width: view.width * density, height: view.height * density });
  canvas.style.transform = "";
  pen.scale(density, density);
  Object.assign(pen, { lineCap: "round", lineJoin: "round" });
  weight = clamp((data.spacing * view.zoom) / 30, sites.length > 300 ? 0.3 : 0.6, 1);

  const { chosen } = state;
  const failure = chosen?.cutOff ? chosen : null;
  const [down, cutOff] = [new Set(failure?.links), new Set(failure?.cutOff)];
  const inFocus = new Set(failure ? groupsIn(failure.links) : [chosen, ...(chosen?.sites ?? [])]);
  const changing = state.changes && !chosen;
  const faded = (x) =>
    Boolean(chosen) && x !== chosen && !inFocus.has(x) && !inFocus.has(x.group) && !cutOff.has(x);
  const shownGroups = groups.filter(inView).sort((a, b) => a.width - b.width);
  const shownSites = sites.filter(inView).sort((a, b) => a.rank - b.rank);

  paintLand();
  paintGroups(shownGroups, (group) => (changing || faded(group) ? 0.25 : 1), down);
  stroke(down, traceLink, ALARM, 1 + 2 * weight, [5, 6]);
  if (changing) paintChanges();
  for (const site of shownSites) paintSite(site, cutOff.has(site), faded(site));
  const urgent = chosen?.type === "site" ? [chosen] : [];
  const labels = placeLabels(pen, shownSites, shownGroups, urgent, (site) =>
    site === chosen ? 11 : radiusOf(site),
  );
  paintLabels(labels, faded);
  if (failure) crossesOf(failure).forEach(paintCross);
  paintRuler();
  Object.assign(painted, view, { labels, took: performance.now() - started });
}

let frame = 0;
let settling = 0;

/** A map that is slow to draw is slid and scaled as a picture while it moves, and drawn again once it rests. */
function viewMoved() {
  cancelAnimationFrame(frame);
  clearTimeout(settling);
  if (painted.took < 8 && sites.length < 500) {
    frame = requestAnimationFrame(() => paint());
    return;
  }
  const scale = view.zoom / painted.zoom;
  canvas.style.transform = `translate(${view.x - painted.x * scale}px, ${view.y - painted.y * scale}px) scale(${scale})`;
  settling = setTimeout(paint, 120);
}
