const ROW_HEIGHT = 26;
const BAR_HEIGHTS = [20, 12, 5, 1];
const LEAST_BAR_WIDTH = 2;
const PICK_REACH = 4;
const TICK_STEPS = [
  0.001, 0.01, 0.1, 1, 5, 15, 60, 300, 900, 3600, 10800, 21600, 86400, 172800, 604800, 1209600,
];
const MONTH = 2629800;

// One row for each pair. Only the rows in sight exist, so their number does not matter.
class Timeline {
  constructor(onPick) {
    this.onPick = onPick;
    this.list = byId("rows");
    this.sheet = this.list.firstElementChild;
    this.axis = byId("axis").querySelector("canvas");
    this.whole = DATA.end > DATA.start ? [DATA.start, DATA.end] : [DATA.start, DATA.start + 1];
    [this.from, this.to] = this.whole;
    this.strip = byId("misgivings").querySelector("canvas");
    this.doubts = DATA.doubts.flatMap(({ kind, each }) =>
      each.map(([time, note]) => ({ since: Math.max(time, DATA.start), text: `Doubt (${kind}): ${note}` })),
    );
    this.strip.addEventListener("pointermove", (event) => showTip(event, this.misgivingsAt(event)));
    this.strip.addEventListener("pointerleave", (event) => showTip(event, ""));
    this.rows = [];
    this.picked = null;
    this.list.addEventListener("scroll", () => this.draw());
    this.list.addEventListener("keydown", (event) => this.onKey(event));
    this.list.addEventListener("pointerdown", (event) => this.onPress(event));
    this.list.addEventListener("pointermove", (event) => this.onMove(event));
    this.list.addEventListener("pointerup", (event) => this.onRelease(event));
    this.list.addEventListener("pointercancel", () => this.endDrag());
    this.list.addEventListener("pointerleave", (event) => showTip(event, ""));
    new ResizeObserver(() => this.draw()).observe(this.list);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  show(view, rows) {
    this.view = view;
    this.rows = rows;
    this.list.style.setProperty("--rows", Math.max(rows.length, 2));
    this.sheet.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.draw();
  }

  // Marks an interval, and brings it into sight.
  mark(picked) {
    this.picked = picked;
    if (picked) {
      const top = this.rows.findIndex((row) => row.pair === picked.pair) * ROW_HEIGHT;
      if (top >= 0)
        this.list.scrollTop = clamp(this.list.scrollTop, top + ROW_HEIGHT - this.list.clientHeight, top);
      const { since, until } = picked.interval;
      const half = (this.to - this.from) / 2;
      if (since > this.to || (until ?? Infinity) <= this.from) this.setRange(since - half, since + half);
    }
    this.draw();
  }

  setRange(from, to) {
    const [start, end] = this.whole;
    const span = clamp(to - from, Math.min(0.01, end - start), end - start);
    this.from = clamp((from + to - span) / 2, start, end - span);
    this.to = this.from + span;
    this.draw();
  }

  zoom(factor) {
    const since = this.picked?.interval.since;
    const centre = since >= this.from && since <= this.to ? since : (this.from + this.to) / 2;
    const half = (this.to - this.from) / factor / 2;
    this.setRange(centre - half, centre + half);
  }

  zoomTo({ since, until }) {
    const end = until ?? DATA.end;
    const margin = 2 * (end - since) || (this.to - this.from) / 20;
    this.setRange(since - margin, end + margin);
  }

  // An interval's left and right edge in pixels, or null if it is out of sight.
  extent({ since, until }) {
    if (since > this.to || (until ?? Infinity) <= this.from) return null;
    const left = Math.min(Math.floor(this.x(Math.max(since, this.from))), this.width - LEAST_BAR_WIDTH);
    const right = Math.floor(this.x(Math.min(until ?? Infinity, this.to)));
    return [left, Math.max(right, left + LEAST_BAR_WIDTH)];
  }

  x(time) {
    return ((time - this.from) / (this.to - this.from)) * this.width;
  }

  draw() {
    for (const id of ["axis", "misgivings"]) {
      byId(id).style.marginRight = `${this.list.offsetWidth - this.list.clientWidth}px`;
    }
    this.width = this.axis.clientWidth;
    if (!this.width) return;
    const style = getComputedStyle(document.documentElement);
    this.colour = (name) => style.getPropertyValue(`--${name}`);
    this.ticks = this.findTicks();
    this.drawAxis();
    this.drawMisgivings();
    const first = Math.floor(this.list.scrollTop / ROW_HEIGHT);
    const inSight = this.rows.slice(first, first + Math.ceil(this.list.clientHeight / ROW_HEIGHT) + 1);
    this.sheet.replaceChildren(...inSight.map((row, offset) => this.drawRow(row, first + offset)));
    if (!this.rows.length)
      this.sheet.append(element("p", { className: "hint" }, "No watched device has that name."));
  }

  context(canvas) {
    const density = Math.ceil(devicePixelRatio); // A fraction would leave seams between bars.
    canvas.width = this.width * density;
    canvas.height = ROW_HEIGHT * density;
    const context = canvas.getContext("2d");
    context.scale(density, density);
    return context;
  }

  drawRow({ pair, shares }, position) {
    const canvas = element("canvas", {
      role: "img",
      ariaLabel: shares.map((share, level) => `${LEVEL_NAMES[level]} ${share}`).join(", "),
    });
    const context = this.context(canvas);
    context.fillStyle = this.colour("rule");
    for (const [time] of this.ticks) context.fillRect(Math.floor(this.x(time)), 0, 1, ROW_HEIGHT);
    // Worse levels are drawn later, so that nothing can cover a drop.
    for (const level of [3, 2, 1, 0]) {
      context.fillStyle = this.colour(`level-${level}`);
      for (const interval of pair.intervals) {
        const extent = interval[this.view] === level && this.extent(interval);
        if (extent)
          context.fillRect(
            extent[0],
            ROW_HEIGHT - 3 - BAR_HEIGHTS[level],
            extent[1] - extent[0],
            BAR_HEIGHTS[level],
          );
      }
    }
    context.fillStyle = this.colour("risk");
    for (const extent of pair.risks.map((risk) => this.extent(risk)).filter(Boolean)) {
      context.fillRect(extent[0], 3, extent[1] - extent[0], 3);
    }
    this.hatch(
      context,
      DATA.gaps.filter((gap) => DATA.networks[gap.network] === pair.network),
    );
    const isPicked = this.picked?.pair === pair;
    const extent = isPicked && this.extent(this.picked.interval);
    if (extent) {
      context.strokeStyle = this.colour("end");
      context.lineWidth = 2;
      context.strokeRect(extent[0] - 2, 1, extent[1] - extent[0] + 4, ROW_HEIGHT - 2);
    }
    const cells = [
      element("span", { title: pair.name }, pair.name),
      canvas,
      ...shares.slice(0, 2).map((share) => element("span", {}, share)),
    ];
    const row = element("div", { className: isPicked ? "row picked" : "row" }, ...cells);
    row.style.top = `${position * ROW_HEIGHT}px`;
    return row;
  }

  // Over a gap, since what is drawn there may not be so.
  hatch(context, gaps) {
    context.strokeStyle = this.colour("quiet");
    for (const [left, right] of gaps.map((gap) => this.extent(gap)).filter(Boolean)) {
      context.save();
      context.beginPath();
      context.rect(left, 0, right - left, ROW_HEIGHT);
      context.clip();
      context.beginPath();
      for (let x = left - ROW_HEIGHT; x < right; x += ROW_HEIGHT / 4) {
        context.moveTo(x, ROW_HEIGHT);
        context.lineTo(x + ROW_HEIGHT, 0);
      }
      context.stroke();
      context.restore();
    }
  }

  drawMisgivings() {
    const context = this.context(this.strip);
    this.hatch(context, DATA.gaps);
    context.fillStyle = this.colour("unsure");
    for (const { since } of this.doubts.filter(
      (doubt) => this.from <= doubt.since && doubt.since <= this.to,
    )) {
      context.fill(new Path2D(`M${clamp(this.x(since), 5, this.width - 5)} 20l-5 -11h10z`));
    }
  }

  misgivingsAt(event) {
    const x = this.offset(event);
    const isUnder = (extent) => extent && extent[0] - PICK_REACH <= x && x <= extent[1] + PICK_REACH;
    const texts = [
      ...DATA.gaps.filter((gap) => isUnder(this.extent(gap))).map((gap) => `Gap: ${gap.title}`),
      ...this.doubts.filter(({ since }) => Math.abs(this.x(since) - x) <= 10).map(({ text }) => text),
    ];
    return texts.length ? texts[0] + (texts.length > 1 ? `\nand ${number(texts.length - 1)} more` : "") : "";
  }

  drawAxis() {
    const context = this.context(this.axis);
    context.font = `12px ${getComputedStyle(this.axis).fontFamily}`;
    context.fillStyle = this.colour("quiet");
    for (const [time, label] of this.ticks) {
      const x = Math.floor(this.x(time));
      context.fillRect(x, 10, 1, 16);
      if (x + 4 + context.measureText(label).width <= this.width) context.fillText(label, x + 4, 19);
    }
  }

  // Round times, as [time, label].
  findTicks() {
    if (DATA.end === DATA.start) return [];
    const least = ((this.to - this.from) / this.width) * 85;
    const step = TICK_STEPS.find((size) => size >= least);
    const ticks = [];
    if (step) {
      for (
        let count = Math.ceil((DATA.origin + this.from) / step);
        count * step <= DATA.origin + this.to;
        count++
      ) {
        const time = count * step - DATA.origin;
        const iso = isoTime(time);
        const isMidnight = iso.endsWith("T00:00:00.000Z");
        ticks.push([
          time,
          isMidnight ? iso.slice(0, 10) : iso.slice(11, step < 1 ? 23 : step < 60 ? 19 : 16),
        ]);
      }
      return ticks;
    }
    const months =
      [1, 2, 3, 6].find((size) => size * MONTH >= least * 0.8) ?? 12 * Math.ceil(least / (12 * MONTH));
    for (let month = 12 * isoTime(this.from).slice(0, 4); ; month += months) {
      const time = Date.UTC(Math.floor(month / 12), month % 12) / 1000 - DATA.origin;
      if (time > this.to) return ticks;
      if (time >= this.from) ticks.push([time, isoTime(time).slice(0, months < 12 ? 7 : 4)]);
    }
  }

  offset(event) {
    return event.clientX - this.axis.getBoundingClientRect().left;
  }

  // The worst interval near the pointer, since a short drop is too thin to hit. Beside the
  // timeline, the row's worst interval.
  find(event) {
    const row = this.rows[Math.floor((event.clientY - this.sheet.getBoundingClientRect().top) / ROW_HEIGHT)];
    if (!row) return null;
    const x = this.offset(event);
    if (x < -PICK_REACH || x > this.width + PICK_REACH) return this.worstOf(row.pair);
    let best = null;
    for (const interval of row.pair.intervals) {
      const extent = this.extent(interval);
      if (!extent) continue;
      const distance = Math.max(extent[0] - x, x - extent[1], 0);
      const rank = interval[this.view] * 2 * PICK_REACH + distance;
      if (distance <= PICK_REACH && (!best || rank < best.rank)) best = { pair: row.pair, interval, rank };
    }
    return best;
  }

  worstOf(pair) {
    const length = ({ since, until }) => (until ?? DATA.end) - since;
    const isWorse = (one, other) => (one[this.view] - other[this.view] || length(other) - length(one)) < 0;
    return { pair, interval: pair.intervals.reduce((worst, one) => (isWorse(one, worst) ? one : worst)) };
  }

  onPress(event) {
    if (event.button !== 0 || event.target === this.list) return;
    this.pressedAt = this.offset(event);
    this.list.setPointerCapture(event.pointerId);
  }

  onMove(event) {
    const x = this.offset(event);
    if (this.pressedAt !== undefined && Math.abs(x - this.pressedAt) > PICK_REACH) {
      const [left, right] = [this.pressedAt, x].map((end) => clamp(end, 0, this.width)).sort((p, q) => p - q);
      this.dragged = [left, right].map((end) => this.from + (end / this.width) * (this.to - this.from));
      const brush = byId("brush") ?? this.sheet.appendChild(element("div", { id: "brush" }));
      brush.style.left = `${left + this.axis.getBoundingClientRect().left - this.sheet.getBoundingClientRect().left}px`;
      brush.style.width = `${right - left}px`;
      return showTip(event, this.dragged.map((time) => timeText(Math.round(time))).join(" to "));
    }
    const found = x >= 0 && x <= this.width && this.find(event);
    showTip(
      event,
      found && `${found.pair.name}: ${LEVEL_NAMES[found.interval[this.view]]}\n${spanText(found.interval)}`,
    );
  }

  onRelease(event) {
    const { dragged, pressedAt } = this;
    this.endDrag();
    showTip(event, "");
    if (dragged && dragged[1] > dragged[0]) this.setRange(...dragged);
    else if (pressedAt !== undefined) this.onPick(this.find(event));
  }

  endDrag() {
    this.dragged = this.pressedAt = undefined;
    byId("brush")?.remove();
  }

  step(direction) {
    const { pair, interval } = this.picked;
    this.onPick({ pair, interval: pair.intervals[pair.intervals.indexOf(interval) + direction] ?? interval });
  }

  onKey(event) {
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (across && this.picked) this.step(across);
    else if ((across || down) && this.rows.length) {
      const position = this.rows.findIndex((row) => row.pair === this.picked?.pair) + (down ?? 1);
      this.onPick(this.worstOf(this.rows[clamp(position, 0, this.rows.length - 1)].pair));
    } else if (event.key === "Enter" && this.picked) this.zoomTo(this.picked.interval);
    else if (event.key === "Escape") this.onPick(null);
    else return;
    event.preventDefault();
  }
}
