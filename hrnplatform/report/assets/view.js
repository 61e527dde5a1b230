// Pan and zoom, by mouse, touch and keyboard. A point of the sheet is at `point * zoom + shift` on screen.

const canvas = byId("map");
const viewport = canvas.parentElement;
const view = { zoom: 1, x: 0, y: 0, width: 1, height: 1, home: 1 };
const screenAt = ([x, y]) => [x * view.zoom + view.x, y * view.zoom + view.y];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function zoomToHold([left, top, right, bottom]) {
  const margin = Math.min(44, view.width / 11, view.height / 6);
  return Math.min(
    (view.width - 2.4 * margin) / (right - left || 1),
    (view.height - 2 * margin) / (bottom - top || 1),
  );
}

function centreOn([left, top, right, bottom], zoom) {
  moveTo(zoom, (view.width - (left + right) * zoom) / 2, (view.height - (top + bottom) * zoom) / 2);
}

function showAll() {
  Object.assign(view, { width: viewport.clientWidth || 1, height: viewport.clientHeight || 1 });
  view.home = zoomToHold([0, 0, ...data.size]);
  centreOn([0, 0, ...data.size], view.home);
}

/** Come close enough to read the names, unless the whole map is legible as it is. */
function bringIntoView(bounds) {
  const zoom = Math.min(zoomToHold(bounds), Math.max(view.zoom, 45 / data.spacing));
  if (zoom < 2 * view.home) showAll();
  else centreOn(bounds, zoom);
}

function moveTo(zoom, x, y) {
  view.zoom = zoom;
  view.x = clamp(x, view.width * 0.2 - data.size[0] * zoom, view.width * 0.8);
  view.y = clamp(y, view.height * 0.2 - data.size[1] * zoom, view.height * 0.8);
  // Until the reader zooms in, a finger on the map still scrolls the page.
  canvas.style.touchAction = zoom > view.home * 1.01 ? "none" : "pan-y";
  viewMoved();
}

function zoomBy(factor, x = view.width / 2, y = view.height / 2) {
  const zoom = clamp(view.zoom * factor, view.home * 0.7, view.home * 2000);
  moveTo(zoom, x - ((x - view.x) * zoom) / view.zoom, y - ((y - view.y) * zoom) / view.zoom);
}

const panBy = (dx, dy) => moveTo(view.zoom, view.x + dx, view.y + dy);

function pointOf(event) {
  const box = viewport.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

function listenToGestures({ onTap, onHover }) {
  const fingers = new Map();
  let travelled = 0;

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travelled = fingers.size ? Infinity : 0;
    fingers.set(event.pointerId, pointOf(event));
  };
  canvas.onpointermove = (event) => {
    const [from, to] = [fingers.get(event.pointerId), pointOf(event)];
    onHover(from ? null : to);
    if (!from) return;
    fingers.set(event.pointerId, to);
    travelled += Math.hypot(to[0] - from[0], to[1] - from[1]);
    const other = [...fingers.values()].find((finger) => finger !== to);
    const gap = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
    if (other) zoomBy(gap(to) / gap(from), (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
    panBy((to[0] - from[0]) / fingers.size, (to[1] - from[1]) / fingers.size);
  };
  canvas.onpointerup = (event) => {
    if (fingers.delete(event.pointerId) && travelled < 8)
      onTap(pointOf(event), event.pointerType === "touch");
  };
  canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
  canvas.onpointerleave = () => onHover(null);

  viewport.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      onHover(null);
      zoomBy(
        Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002)),
        ...pointOf(event),
      );
    },
    { passive: false },
  );

  const keys = {
    ArrowLeft: () => panBy(80, 0),
    ArrowRight: () => panBy(-80, 0),
    ArrowUp: () => panBy(0, 80),
    ArrowDown: () => panBy(0, -80),
    "+": () => zoomBy(1.6),
    "=": () => zoomBy(1.6),
    "-": () => zoomBy(1 / 1.6),
    0: showAll,
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("zoom-fit").onclick = showAll;
}
