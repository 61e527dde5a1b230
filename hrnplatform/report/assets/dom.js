// Users' text only ever becomes text nodes, so no name is read as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter((child) => child || child === 0));
  return element;
}

const digits = (options) => new Intl.NumberFormat("en", { roundingMode: "halfEven", ...options }).format;
const whole = digits({ maximumFractionDigits: 0 });
const tenths = digits({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
const significant = digits({ maximumSignificantDigits: 4 });

function figure(value) {
  if (value == null) return "–";
  return (value >= 1e5 || Number.isInteger(value) ? whole : value >= 100 ? tenths : significant)(value);
}

const percent = (share, places = 1) => (share == null ? "–" : `${(100 * share).toFixed(places)}%`);
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Without case and accents, so that "koln" finds Köln. */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
