// Sort and filter the long tables. The page is whole without this.
"use strict";
{
  const VERDICTS = ["not judged", "fail", "undecided", "pass"];
  const names = new Intl.Collator("en", { numeric: true });

  // The first number in a cell such as "at most -10.50 dB", "< +3.1" or "-inf"; else null.
  const numberIn = (text) => {
    const found = /([-+]?)(\binf\b|\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?)/.exec(text);
    if (!found) return null;
    const size = found[2] === "inf" ? Infinity : Number(found[2].replaceAll(",", ""));
    return found[1] === "-" ? -size : size;
  };

  // What a cell is sorted by: a number, or text, or null if it is blank.
  const keyOf = (cell) => {
    const text = cell.textContent.trim();
    if (text === "" || text === "-" || text === "none") return null;
    if (cell.classList.contains("verdict")) return VERDICTS.indexOf(text);
    return cell.classList.contains("words") ? text : (numberIn(text) ?? text);
  };

  // Numbers come before text, and blanks come last in both directions.
  const compare = (a, b, direction) => {
    if (a === null || b === null) return (a === null) - (b === null);
    if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
    return direction * (typeof a === "number" ? (a > b) - (a < b) : names.compare(a, b));
  };

  const makeSortable = (table, rows) => {
    const heads = [...table.tHead.rows[0].cells];
    const show = (order) => {
      // Emptying the body at once is far quicker than taking the rows out one by one.
      table.tBodies[0].replaceChildren();
      order.forEach((row) => table.tBodies[0].append(row));
    };
    let shown = rows;
    heads.forEach((head, column) => {
      const button = document.createElement("button");
      button.append(...head.childNodes);
      head.append(button);
      button.addEventListener("click", () => {
        const now = head.getAttribute("aria-sort");
        const direction = { ascending: -1, descending: 0 }[now] ?? 1;
        heads.forEach((each) => each.removeAttribute("aria-sort"));
        shown = rows;
        if (direction) {
          head.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
          const keys = new Map(rows.map((row) => [row, keyOf(row.cells[column])]));
          shown = [...rows].sort((a, b) => compare(keys.get(a), keys.get(b), direction));
        }
        show(shown);
      });
    });
    // The text around a table says what order it is in, so that is the order that is printed.
    addEventListener("beforeprint", () => shown === rows || show(rows));
    addEventListener("afterprint", () => shown === rows || show(shown));
  };

  const addFilter = (table, rows) => {
    const [bar, label, input, count] = ["div", "label", "input", "output"].map((name) =>
      document.createElement(name),
    );
    const texts = rows.map((row) =>
      [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" "),
    );
    const filter = () => {
      const words = input.value.toLowerCase().split(/\s+/);
      const kept = texts.map((text) => words.every((word) => text.includes(word)));
      rows.forEach((row, index) => row.classList.toggle("filtered-out", !kept[index]));
      const [some, all] = [kept.filter(Boolean), rows].map((each) => each.length.toLocaleString("en"));
      count.textContent =
        some === all
          ? `All ${all} rows are shown. Choose a heading to sort by it.`
          : `${some} of ${all} rows are shown. A printed page has them all.`;
    };
    input.type = "search";
    input.addEventListener("input", filter);
    label.append("Show only rows with", input);
    bar.className = "filter";
    bar.append(label, count);
    table.before(bar);
    filter();
  };

  for (const table of document.querySelectorAll("table.sortable")) {
    const rows = [...table.tBodies[0].rows];
    makeSortable(table, rows);
    addFilter(table, rows);
  }
}
