// A sortable table that builds only the rows on show, so that thousands of rows cost nothing.

const collator = new Intl.Collator("en", { numeric: true });

/** A column has a `title`, a `value` to sort by, and perhaps `show` for its cell and `number` to align it. */
function mountTable(holder, columns, allRows, { firstCount = 10, printCount = 0 } = {}) {
  if (!holder) return;
  columns = columns.filter(Boolean);
  let rows = allRows;
  let count = allRows.length <= 1.5 * firstCount ? allRows.length : firstCount;

  const body = el("tbody");
  const tally = el("span", { role: "status" });
  const more = el(
    "button",
    { class: "link", onclick: () => fill(Math.min(count * 5, count + 500)) },
    "Show more",
  );
  const filter = el("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": "Filter this table",
    oninput: () => fill(),
  });
  const align = (column) => (column.number ? { class: "number" } : {});
  const heads = columns.map((column, k) =>
    el("th", { scope: "col", ...align(column) }, el("button", { onclick: () => sort(k) }, column.title)),
  );

  function sort(k) {
    const { value, number } = columns[k];
    const now = heads[k].getAttribute("aria-sort");
    const rising = now ? now === "descending" : !number;
    const compare = number ? (a, b) => a - b : collator.compare;
    const known = allRows.filter((row) => value(row) != null);
    known.sort((a, b) => (rising ? 1 : -1) * compare(value(a), value(b)));
    rows = known.concat(allRows.filter((row) => value(row) == null));
    for (const head of heads) head.removeAttribute("aria-sort");
    heads[k].setAttribute("aria-sort", rising ? "ascending" : "descending");
    fill();
  }

  function cell(column, row) {
    const plain = column.number ? figure(column.value(row)) : (column.value(row) ?? "–");
    return el("td", align(column), column.show ? column.show(row) : plain);
  }

  function fill(wanted = count) {
    count = wanted;
    const query = folded(filter.value.trim());
    const holds = (row) => columns.some((x) => !x.number && folded(x.value(row) ?? "").includes(query));
    const kept = query ? rows.filter(holds) : rows;
    body.replaceChildren(
      ...kept.slice(0, count).map((row) =>
        el(
          "tr",
          {},
          columns.map((x) => cell(x, row)),
        ),
      ),
    );
    tally.textContent = `${whole(Math.min(count, kept.length))} of ${counted(kept.length, "row")}`;
    more.hidden = count >= kept.length;
  }

  holder.append(el("div", { class: "scrolls" }, el("table", {}, el("thead", {}, el("tr", {}, heads)), body)));
  if (count < allRows.length) holder.append(el("div", { class: "table-foot" }, tally, more, filter));
  fill();

  let countOnScreen = count;
  addEventListener("beforeprint", () => fill(Math.max((countOnScreen = count), printCount)));
  addEventListener("afterprint", () => fill(countOnScreen));
}
