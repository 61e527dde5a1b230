// Lines and fills. Widths are in screen pixels, and shrink with `weight` where sites are crowded.

const pen = canvas.getContext("2d");
let weight = 1;

function inView({ bounds: [left, top, right, bottom] }) {
  const [[x1, y1], [x2, y2]] = [screenAt([left, top]), screenAt([right, bottom])];
  return x2 > -20 && y2 > -20 && x1 < view.width + 20 && y1 < view.height + 20;
}

/** Without bends that are under `pixels` apart, which would tangle the lanes beside the line. */
function thinned(line, pixels) {
  const kept = line.slice(0, 2);
  const far = (i, x, y) => Math.hypot(line[i] - x, line[i + 1] - y) * view.zoom > pixels;
  for (let i = 2; i < line.length - 2; i += 2) {
    if (far(i, kept.at(-2), kept.at(-1)) && far(i, line.at(-2), line.at(-1))) kept.push(line[i], line[i + 1]);
  }
  return [...kept, line.at(-2), line.at(-1)];
}

/** Adds a line to the path, `lane` pixels to its right. With `joined` it goes on from the line before. */
function trace(line, lane = 0, forward = true, joined = false) {
  const last = line.length - 2;
  for (let k = 0; k <= last; k += 2) {
    const i = forward ? k : last - k;
    const [before, after] = [Math.max(i - 2, 0), Math.min(i + 2, last)];
    const [dx, dy] = [line[after] - line[before], line[after + 1] - line[before + 1]];
    const aside = lane && lane / (Math.hypot(dx, dy) || 1);
    pen[k || joined ? "lineTo" : "moveTo"](
      line[i] * view.zoom + view.x - dy * aside,
      line[i + 1] * view.zoom + view.y + dx * aside,
    );
  }
}

const courseOf = ({ line, links }) =>
  links.length > 1 ? line.map((piece) => thinned(piece, (4 + 2 * links.length) * weight)) : line;

function traceLink({ steps }) {
  steps.forEach(({ duct, forward, lane }, step) => {
    const pieces = forward ? courseOf(duct) : courseOf(duct).toReversed();
    pieces.forEach((piece, k) => trace(piece, lane * weight, forward, step > 0 && k === 0));
  });
}

function stroke(things, add, colour, width, dashes = []) {
  pen.beginPath();
  for (const thing of things) add(thing);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function fill(colour, rule = "nonzero") {
  pen.fillStyle = colour;
  pen.fill(rule);
}

const traceDuct = (duct) => courseOf(duct).forEach((piece) => trace(piece));
