// Zoom, gain, flipping and pick editing for the report's sections. All text goes in through textContent.
"use strict";

const report = JSON.parse(document.getElementById("data").textContent);
const MARGIN = { left: 58, right: 12, top: 10, bottom: 42 };
const PRINTED = { width: 330, height: 330, density: 2.5 };

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// --- Samples

async function decode(layer) {
  const picture = element("img", { src: layer.picture });
  await picture.decode();
  const canvas = element("canvas", { width: picture.naturalWidth, height: picture.naturalHeight });
  const context = canvas.getContext("2d");
  context.drawImage(picture, 0, 0);
  const pixels = context.getImageData(0, 0, canvas.width, canvas.height).data;
  const amplitudes = Array.from({ length: 256 }, (_, grey) => {
    const companded = (grey - 128) / 127;
    return (Math.sign(companded) * layer.peak * Math.expm1(Math.abs(companded) * Math.log1p(report.companding))) / report.companding;
  });
  layer.count = canvas.width;
  layer.samples = Float32Array.from({ length: pixels.length / 4 }, (_, index) => amplitudes[pixels[4 * index]]);
  const steps = layer.positions.slice(1).map((position, index) => position - layer.positions[index]);
  layer.spacing = steps.sort((a, b) => a - b)[steps.length >> 1] || 1;
}

function wholeExtent(layer) {
  return {
    left: layer.positions[0] - layer.spacing / 2,
    right: layer.positions.at(-1) + layer.spacing / 2,
    top: layer.start,
    bottom: layer.start + layer.interval * (layer.count - 1),
  };
}

function nearest(positions, wanted) {
  let best = 0;
  positions.forEach((position, index) => {
    if (Math.abs(position - wanted) < Math.abs(positions[best] - wanted)) best = index;
  });
  return best;
}

// --- Drawing

// Blue through white to red, for amplitudes from -1 to 1.
const COLOURS = Array.from({ length: 511 }, (_, index) => {
  const stops = [[5, 48, 97], [67, 147, 195], [250, 250, 250], [214, 96, 77], [103, 0, 31]];
  const along = Math.min(index / 127.5, 3.999);
  const [from, to] = stops.slice(Math.floor(along));
  const [red, green, blue] = from.map((part, channel) => Math.round(part + (to[channel] - part) * (along % 1)));
  return (255 << 24) | (blue << 16) | (green << 8) | red;
});
const NO_DATA = 0xffd9d9d9;

function coloured(layer, extent, fullScale, width, height) {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer).fill(NO_DATA);
  for (let x = 0; x < width; x++) {
    const position = extent.left + ((x + 0.5) / width) * (extent.right - extent.left);
    const trace = nearest(layer.positions, position);
    if (Math.abs(layer.positions[trace] - position) > 0.75 * layer.spacing) continue;
    for (let y = 0; y < height; y++) {
      const sample = (extent.top + ((y + 0.5) / height) * (extent.bottom - extent.top) - layer.start) / layer.interval;
      if (sample < 0 || sample >= layer.count - 1) continue;
      const before = trace * layer.count + Math.floor(sample);
      const value = layer.samples[before] + (sample % 1) * (layer.samples[before + 1] - layer.samples[before]);
      pixels[y * width + x] = COLOURS[Math.round(255 + 255 * Math.max(-1, Math.min(1, value / fullScale)))];
    }
  }
  return image;
}

function ticks(first, last, room) {
  const rough = (last - first) / Math.max(room / 70, 2);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.999);
  const values = [];
  for (let count = Math.ceil(first / step); count * step <= last; count++) values.push(Number((count * step).toPrecision(10)));
  return values;
}

// The part of a canvas inside its margins, and the way between its CSS pixels and the data's units.
class Frame {
  constructor(width, height, extent) {
    this.extent = extent;
    this.width = width - MARGIN.left - MARGIN.right;
    this.height = height - MARGIN.top - MARGIN.bottom;
  }
  x(position) {
    return MARGIN.left + (this.width * (position - this.extent.left)) / (this.extent.right - this.extent.left);
  }
  y(time) {
    return MARGIN.top + (this.height * (time - this.extent.top)) / (this.extent.bottom - this.extent.top);
  }
  at(event) {
    const { left, right, top, bottom } = this.extent;
    const within = (fraction) => Math.max(0, Math.min(1, fraction));
    return {
      position: left + within((event.offsetX - MARGIN.left) / this.width) * (right - left),
      time: top + within((event.offsetY - MARGIN.top) / this.height) * (bottom - top),
    };
  }
}

function drawAxes(context, frame, view) {
  const { left, right, top, bottom } = frame.extent;
  const foot = MARGIN.top + frame.height;
  Object.assign(context, { font: "12px system-ui, sans-serif", fillStyle: "#222", strokeStyle: "#222", lineWidth: 1 });
  context.strokeRect(MARGIN.left, MARGIN.top, frame.width, frame.height);
  context.textAlign = "center";
  for (const position of ticks(left, right, frame.width)) {
    context.fillRect(frame.x(position), foot, 1, 4);
    context.fillText(position, frame.x(position), foot + 17);
  }
  context.fillText(view.across, MARGIN.left + frame.width / 2, foot + 35);
  context.textAlign = "right";
  for (const time of ticks(top, bottom, frame.height)) {
    context.fillRect(MARGIN.left - 4, frame.y(time), 4, 1);
    context.fillText(time, MARGIN.left - 7, frame.y(time) + 4);
  }
  context.save();
  context.rotate(-Math.PI / 2);
  context.textAlign = "center";
  context.fillText(view.down, -MARGIN.top - frame.height / 2, 12);
  context.restore();
}

// A thin bar across each trace, which leaves the arrival to be seen.
function drawPicks(context, frame, view, spacing) {
  context.save();
  context.beginPath();
  context.rect(MARGIN.left, MARGIN.top, frame.width, frame.height);
  context.clip();
  const half = Math.max(0.45 * (frame.x(spacing) - frame.x(0)), 0.5);
  view.picks.rows.forEach((row, index) => {
    const time = picks.timeOf(row);
    if (Number.isNaN(time)) return;
    context.fillStyle = picks.isChanged(row) ? "#ffb000" : "#00c000";
    context.fillRect(frame.x(view.picks.positions[index]) - half, frame.y(time) - 0.75, 2 * half, 1.5);
  });
  context.restore();
}

function draw(canvas, size, view, layer, extent, fullScale) {
  canvas.width = Math.round(size.width * size.density);
  canvas.height = Math.round(size.height * size.density);
  const context = canvas.getContext("2d");
  const frame = new Frame(size.width, size.height, extent);
  const [width, height] = [frame.width, frame.height].map((length) => Math.max(1, Math.round(length * size.density)));
  context.putImageData(coloured(layer, extent, fullScale, width, height), MARGIN.left * size.density, MARGIN.top * size.density);
  context.scale(size.density, size.density);
  drawAxes(context, frame, view);
  if (view.picks) drawPicks(context, frame, view, layer.spacing);
  return frame;
}

// --- The picks, as the rows of picks.csv

const picks = {
  changes: new Map(), // row to its new time, or NaN once it is removed
  strokes: [], // the changes as they were before each stroke, for undoing

  timeOf(row) {
    return this.changes.get(row) ?? report.picks.times[row] ?? NaN;
  },
  isChanged(row) {
    return this.changes.has(row);
  },
  // Only the changed rows are touched, and a person's pick has full quality.
  applied(text) {
    const [header, ...rows] = text.trimEnd().split(/\r?\n/).map((line) => line.split(","));
    if (rows.length !== report.picks.count || !header.includes("time")) return null;
    for (const [row, time] of this.changes) {
      const cells = Number.isNaN(time) ? { time: "", quality: "0" } : { time: time.toFixed(5), quality: "1" };
      for (const [name, cell] of Object.entries(cells)) if (header.includes(name)) rows[row][header.indexOf(name)] = cell;
    }
    return [header, ...rows].map((cells) => cells.join(",")).join("\n") + "\n";
  },
};

// A table too long for the page to hold is read from the user's own copy.
function chosenFile() {
  return new Promise((resolve) => {
    const input = element("input", { type: "file", accept: ".csv", onchange: () => resolve(input.files[0].text()) });
    input.click();
  });
}

// --- One viewer

class Viewer {
  constructor(root, views) {
    Object.assign(this, { root, views, view: views[0], gain: 0, oneScale: true, picking: false });
    this.shown = Math.min(1, this.view.layers.length - 1);
    this.before = 0;
    this.extent = wholeExtent(this.layer);
    this.canvas = element("canvas", { className: "section", tabIndex: 0 });
    this.box = element("div", { className: "box", hidden: true });
    this.tabs = element("span", { className: "tabs" });
    this.status = element("p", { className: "status" });
    this.printed = element("div", { className: "printed" });
    const stage = element("div", { className: "stage" }, this.canvas, this.box);
    root.append(element("div", { className: "live" }, this.controls(), stage, this.status), this.printed);
    this.listen();
    this.showTabs();
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    this.preparePrint();
  }

  get layer() {
    return this.view.layers[this.shown];
  }

  controls() {
    const button = (textContent, onclick) => element("button", { type: "button", textContent, onclick });
    const bar = element("div", { className: "controls" });
    if (this.views.length > 1) {
      const choices = this.views.map((view) => element("option", { textContent: view.label }));
      const select = element("select", { ariaLabel: "Gather and component" }, ...choices);
      select.onchange = () => this.choose(this.views[select.selectedIndex]);
      bar.append(select);
    }
    if (this.view.layers.length > 1) {
      const oneScale = element("input", { type: "checkbox", checked: true });
      oneScale.onchange = () => this.update({ oneScale: oneScale.checked });
      bar.append(this.tabs, button("Flip", () => this.flip()), element("label", {}, oneScale, " One scale"));
    }
    const gain = element("input", { type: "range", min: -24, max: 48, step: 3, value: 0 });
    gain.oninput = () => this.update({ gain: Number(gain.value) });
    bar.append(element("label", {}, "Gain ", gain), button("Zoom out", () => this.zoomOut()));
    if (this.view.picks) {
      const correct = button("Correct picks", () => {
        this.update({ picking: !this.picking });
        correct.ariaPressed = this.picking;
      });
      bar.append(correct, button("Undo", () => this.undo()), button("Save picks.csv", () => this.save()));
    }
    return bar;
  }

  showTabs() {
    const tab = (layer, index) =>
      element("button", { type: "button", textContent: layer.name, ariaPressed: index === this.shown, onclick: () => this.show(index) });
    this.tabs.replaceChildren(...this.view.layers.map(tab));
  }

  listen() {
    const canvas = this.canvas;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.stroke = { start: event, last: this.frame.at(event) };
      if (this.picking) picks.strokes.push(new Map(picks.changes));
      canvas.onpointermove(event);
    };
    canvas.onpointermove = (event) => {
      if (!this.stroke) return;
      if (this.picking) this.movePicks(this.frame.at(event), event.shiftKey);
      else this.showBox(this.stroke.start, event);
    };
    canvas.onpointerup = (event) => {
      if (this.stroke && !this.picking) this.zoomTo(this.stroke.start, event);
      this.stroke = null;
      this.box.hidden = true;
    };
    canvas.ondblclick = () => this.picking || this.zoomOut();
    canvas.onkeydown = (event) => event.key === "f" && this.flip();
  }

  update(changes) {
    Object.assign(this, changes);
    this.redraw();
  }

  choose(view) {
    Object.assign(this, { view, shown: Math.min(this.shown, view.layers.length - 1), before: 0 });
    this.showTabs();
    this.zoomOut();
  }

  show(index) {
    if (index !== this.shown) this.update({ before: this.shown, shown: index });
    this.showTabs();
  }

  flip() {
    this.show(this.before);
  }

  zoomOut() {
    this.update({ extent: wholeExtent(this.layer) });
  }

  showBox(from, to) {
    const [left, top] = [Math.min(from.offsetX, to.offsetX), Math.min(from.offsetY, to.offsetY)];
    const [width, height] = [Math.abs(from.offsetX - to.offsetX), Math.abs(from.offsetY - to.offsetY)];
    this.box.style.cssText = `left: ${left}px; top: ${top}px; width: ${width}px; height: ${height}px`;
    this.box.hidden = false;
  }

  zoomTo(from, to) {
    const corners = [this.frame.at(from), this.frame.at(to)];
    const [left, right] = corners.map((corner) => corner.position).sort((a, b) => a - b);
    const [top, bottom] = corners.map((corner) => corner.time).sort((a, b) => a - b);
    if (right - left > this.layer.spacing && bottom - top > 4 * this.layer.interval) this.update({ extent: { left, right, top, bottom } });
  }

  // Every trace that the pointer has crossed since it was last seen takes the time of its path.
  movePicks(now, remove) {
    const { rows, positions } = this.view.picks;
    const last = this.stroke.last;
    const under = nearest(positions, now.position);
    positions.forEach((position, index) => {
      const along = index === under ? 1 : (position - last.position) / (now.position - last.position);
      if (rows[index] >= 0 && along >= 0 && along <= 1) picks.changes.set(rows[index], remove ? NaN : last.time + along * (now.time - last.time));
    });
    this.stroke.last = now;
    this.redraw();
  }

  undo() {
    picks.changes = picks.strokes.pop() ?? picks.changes;
    this.redraw();
  }

  async save() {
    if (report.picks.text === null) this.status.textContent = "Choose the folder's picks.csv, which is too long for this page to hold.";
    const text = picks.applied(report.picks.text ?? (await chosenFile()));
    if (text === null) {
      this.status.textContent = "That is not the picks.csv that this page was made from, so nothing was saved.";
      return;
    }
    element("a", { href: URL.createObjectURL(new Blob([text], { type: "text/csv" })), download: "picks.csv" }).click();
    this.status.textContent = "Saved. Put picks.csv in the report's folder, and run make there.";
  }

  redraw() {
    if (!this.canvas.clientWidth) return;
    const size = { width: this.canvas.clientWidth, height: this.canvas.clientHeight, density: devicePixelRatio };
    const scaledBy = this.oneScale ? this.view.layers[Math.min(1, this.view.layers.length - 1)] : this.layer;
    const fullScale = scaledBy.clip / 10 ** (this.gain / 20);
    this.frame = draw(this.canvas, size, this.view, this.layer, this.extent, fullScale);
    Object.assign(this.root.dataset, this.extent, { layer: this.layer.name, fullScale });
    const hint = this.picking
      ? `Click or drag to move picks, with Shift to remove them. ${picks.changes.size} changed.`
      : "Drag a box to zoom, and double-click to zoom out.";
    const thinned = this.layer.thinned ? " Traces or samples are thinned for this page." : "";
    this.status.textContent = `${this.view.label}. Red is positive, and the colours end at ±${fullScale.toPrecision(2)}.${thinned} ${hint}`;
  }

  // Paper cannot flip, so it gets every layer of the first view, side by side.
  preparePrint() {
    const view = this.views[0];
    const fullScale = view.layers[Math.min(1, view.layers.length - 1)].clip;
    const size = view.layers.length > 1 ? PRINTED : { ...PRINTED, width: 2 * PRINTED.width };
    for (const layer of view.layers) {
      const canvas = element("canvas");
      draw(canvas, size, view, layer, wholeExtent(layer), fullScale);
      canvas.style.width = `${size.width}px`;
      const caption = `${layer.name}: ${view.label}. The colours end at ±${fullScale.toPrecision(2)}.`;
      this.printed.append(element("figure", {}, canvas, element("figcaption", { textContent: caption })));
    }
  }
}

async function start() {
  for (const root of document.querySelectorAll("[data-viewer]")) {
    const views = report.viewers[root.dataset.viewer];
    await Promise.all(views.flatMap((view) => view.layers.map(decode)));
    new Viewer(root, views);
  }
  document.body.dataset.ready = "";
}

start();
