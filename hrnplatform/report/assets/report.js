// Joins the map, the panel and the tables.

function choose(thing) {
  state.chosen = thing;
  const { classList } = byId("explorer");
  classList.toggle("chosen", Boolean(thing));
  classList.toggle("failing", Boolean(thing?.cutOff));
  classList.toggle("changing", state.changes && !thing);
  showPanel();
  paint();
}

/** From the panel, the search or a table: the map follows, and so does the keyboard's focus. */
function goTo(thing) {
  if (thing) bringIntoView(boundsOf([thing, ...(thing.cutOff ?? [])].map((x) => x.bounds)));
  else showAll();
  choose(thing);
  byId("panel").focus({ preventScroll: true });
  byId("explorer").scrollIntoView({ block: "nearest" });
}

function showTip(point) {
  const [thing, tip] = [point && pick(point), byId("tip")];
  canvas.classList.toggle("over", Boolean(thing));
  tip.hidden = !thing;
  if (!thing) return;
  tip.textContent = thing.type === "group" ? `${thing.id}: details` : `Fail ${thing.title}`;
  tip.style.left = `${Math.max(0, Math.min(point[0] + 14, view.width - 200))}px`;
  tip.style.top = `${Math.min(point[1] + 16, view.height - 36)}px`;
}

/** Keeps what the reader was looking at, in a frame of another size. */
function reframe(width, height) {
  const [x, y] = [(view.width / 2 - view.x) / view.zoom, (view.height / 2 - view.y) / view.zoom];
  const closeness = view.zoom / view.home;
  Object.assign(view, { width, height });
  view.home = zoomToHold([0, 0, ...data.size]);
  centreOn([x, y, x, y], view.home * closeness);
}

function fitFrame() {
  if (!viewport.clientWidth || !viewport.clientHeight) return;
  reframe(viewport.clientWidth, viewport.clientHeight);
  paint();
}

listenToGestures({ onTap: (point, byFinger) => choose(pick(point, byFinger)), onHover: showTip });
listenToSearch();
for (const name of ["changes", "patterns"]) {
  byId(`show-${name}`)?.addEventListener("change", ({ target }) => {
    state[name] = target.checked;
    choose(name === "changes" ? null : state.chosen);
  });
}
for (const shape of document.querySelectorAll(".schematic [data-group]")) {
  shape.onclick = () => goTo(groups[shape.dataset.group]);
}
addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
addEventListener("afterprint", fitFrame);
addEventListener("beforeprint", () => {
  // The page is not laid out for paper yet, so draw at the size of the printed frame, and finely.
  reframe(688, 699);
  paint(3);
  cancelAnimationFrame(frame);
  clearTimeout(settling);
});

viewport.style.setProperty("--backdrop", hasLand ? ABROAD : LAND);
showAll();
choose(null);
mountTables();
new ResizeObserver(() => {
  if (viewport.clientWidth !== view.width || viewport.clientHeight !== view.height) fitFrame();
}).observe(viewport);

/** Where things are on the screen, for scripts that drive the page. */
window.hrnMap = {
  site: (id) => screenAt(sites.find((site) => site.id === id).at),
  duct: (id) => screenAt(middleOf(ducts.find((duct) => duct.id === id))),
  labels: () => painted.labels.map(({ text, box }) => ({ text, box })),
};
