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

/** Rounds the exact binary value, half to even, and so gives the same digits as `hrn check`. */
function digits(options) {
  const { format } = new Intl.NumberFormat("en", { roundingMode: "halfEven", ...options });
  return (value) => format(value.toFixed(60));
}

const whole = digits({ maximumFractionDigits: 0 });
const tenths = digits({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
const significant = digits({ maximumSignificantDigits: 4 });

function figure(value) {
  if (value == null) return "–";
  return (value >= 1e5 || Number.isInteger(value) ? whole : value >= 100 ? tenths : significant)(value);
}

function percent(share, places = 1) {
  if (share == null) return "–";
  const least = 10 ** -places;
  return share > 0 && 100 * share < least / 2
    ? `under ${least.toFixed(places)}%`
    : `${(100 * share).toFixed(places)}%`;
}

const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Without case and accents, so that "koln" finds Köln. */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
