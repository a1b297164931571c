// Show the value of each curve at the pointer, or at a cursor that the arrow keys move.
{
  const element = (name, ...children) => {
    const made = document.createElement(name);
    made.append(...children);
    return made;
  };
  const along = (scale, value) => (scale.log ? Math.log(value) : value);
  const short = (value, digits) => String(Number(value.toPrecision(digits)));

  // The distance of a value of x from the figure's left edge, in the units of its SVG.
  const placeOf = (panel, x) => {
    const [first, last] = panel.x.ends.map((end) => along(panel.x, end));
    const share = (along(panel.x, x) - first) / (last - first);
    return panel.box[0] + share * (panel.box[2] - panel.box[0]);
  };

  // A value under the plot may have been raised in order to draw it, so it is given as a bound.
  const inWords = (panel, value) => {
    const floor = Math.min(...panel.y.ends);
    if (value < floor) return `< ${short(floor, 4)}`;
    return panel.y.log || Math.abs(value) < 10 ? short(value, 4) : value.toFixed(2);
  };

  // A curve's value at x, as text. One that is read between its points is marked as such.
  const valueAt = (panel, curve, x) => {
    const next = curve.x.findIndex((own) => own >= x);
    if (next < 0) return null;
    if (curve.x[next] === x || (curve.steps && next > 0)) {
      const values = curve.y.map((own) => own[next]);
      if (values.includes(null)) return null;
      return [...new Set(values.map((value) => inWords(panel, value)))].join(" to ");
    }
    const ends = [curve.y[0][next - 1], curve.y[0][next]];
    if (!curve.joined || next === 0 || ends.includes(null)) return null;
    const [before, after] = [next - 1, next].map((index) => placeOf(panel, curve.x[index]));
    const [low, high] = ends.map((end) => along(panel.y, end));
    const drawn = low + ((high - low) * (placeOf(panel, x) - before)) / (after - before);
    const value = panel.y.log ? Math.exp(drawn) : drawn;
    return Number.isFinite(value) ? `\u2248 ${inWords(panel, value)}` : null;
  };

  const linesAt = (panel, x) => {
    const values = new Map();
    for (const curve of panel.curves) {
      const value = valueAt(panel, curve, x);
      if (value !== null) values.set(curve.name, value);
    }
    const line = (name, value) => element("div", element("span", name), element("span", value));
    const others = [...values].map(([name, value]) => line(name, value));
    return [line(panel.x.label, short(x, 6)), element("small", panel.y.label), ...others];
  };

  const makeReadable = (figure, panels) => {
    const svg = figure.querySelector("svg");
    const [cursor, box] = [document.createElementNS(svg.namespaceURI, "path"), element("div")];
    const hint = element("span", " Point at a curve, or use the arrow keys, to read its values.");
    // The cursor stops only where some curve has a computed point.
    const stops = panels.flatMap((panel) =>
      [...new Set(panel.curves.flatMap((curve) => curve.x))]
        .sort((a, b) => a - b)
        .map((x) => ({ panel, x, place: placeOf(panel, x) }))
        .filter(({ place }) => place >= panel.box[0] - 0.01 && place <= panel.box[2] + 0.01),
    );
    let at = -1;

    const hide = () => {
      box.replaceChildren();
      cursor.removeAttribute("d");
    };
    const show = (index) => {
      at = Math.min(Math.max(index, 0), stops.length - 1);
      const { panel, x, place } = stops[at];
      cursor.setAttribute("d", `M${place} ${panel.box[1]}V${panel.box[3]}`);
      box.replaceChildren(...linesAt(panel, x));
      const top = new DOMPoint(place, panel.box[1]).matrixTransform(svg.getScreenCTM());
      const frame = figure.getBoundingClientRect();
      const left = top.x - frame.left;
      box.style.top = `${top.y - frame.top + 4}px`;
      box.style.left = left < frame.width / 2 ? `${left + 14}px` : "";
      box.style.right = left < frame.width / 2 ? "" : `${frame.width - left + 14}px`;
    };
    const point = (event) => {
      const toFigure = svg.getScreenCTM().inverse();
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toFigure);
      const under = panels.find(({ box: b }) => x >= b[0] && x <= b[2] && y >= b[1] && y <= b[3]);
      const gap = (stop) => (stop?.panel === under && stop ? Math.abs(stop.place - x) : Infinity);
      const nearest = stops.reduce((best, stop, k) => (gap(stop) < gap(stops[best]) ? k : best), -1);
      nearest < 0 ? hide() : show(nearest);
    };

    svg.addEventListener("pointermove", point);
    svg.addEventListener("pointerdown", point);
    svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
    svg.addEventListener("blur", hide);
    svg.addEventListener("keydown", (event) => {
      const step = event.shiftKey ? 10 : 1;
      const goal = { ArrowLeft: at - step, ArrowRight: at + step, Home: 0, End: Infinity }[event.key];
      if (event.key === "Escape") hide();
      if (goal === undefined || !stops.length || event.altKey || event.metaKey) return;
      event.preventDefault();
      show(goal);
    });
    svg.tabIndex = 0;
    cursor.classList.add("cursor");
    box.className = "reading";
    box.setAttribute("role", "status");
    hint.className = "hint";
    svg.append(cursor);
    figure.querySelector("figcaption").append(hint);
    svg.after(box);
  };

  for (const data of document.querySelectorAll("figure > script")) {
    makeReadable(data.parentElement, JSON.parse(data.textContent));
  }
}
