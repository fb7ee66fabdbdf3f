// Paints the layers of tasks/pictures.py on a plain canvas, so the browser needs no WebGL.
// A `view` maps mm to pixels: view.x(x), view.y(y), and view.scale pixels to the millimetre.
"use strict";

const paint = (() => {
  const INK = "#1f2933", MOST_LABELS = 4;
  const unpacked = new WeakMap();

  /** The numbers in some bytes from the server. */
  function numbers(bytes, Type = Float64Array) {
    if (!unpacked.has(bytes)) unpacked.set(bytes, new Type(new Uint8Array(bytes).buffer));
    return unpacked.get(bytes);
  }

  /** Colours each pixel of each triangle by the value that is interpolated there. */
  function field(pen, view, layer) {
    const { width, height } = pen.canvas, ratio = pen.getTransform().a;
    const image = pen.createImageData(width, height), pixels = new Uint32Array(image.data.buffer);
    const corners = numbers(layer.triangles, Uint32Array), values = numbers(layer.values, Float32Array);
    const colours = numbers(layer.colours, Uint32Array), last = colours.length - 1;
    const low = layer.ticks[0], shades = colours.length / (layer.ticks.at(-1) - low);
    const p = numbers(layer.points).map((v, i) => ratio * (i % 2 ? view.y(v) : view.x(v)) - 0.5);
    for (let t = 0; t < corners.length; t += 3) {
      const a = corners[t], b = corners[t + 1], c = corners[t + 2];
      const ax = p[2 * a], bx = p[2 * b], cx = p[2 * c];
      const ay = p[2 * a + 1], by = p[2 * b + 1], cy = p[2 * c + 1];
      const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
      const left = Math.max(Math.ceil(Math.min(ax, bx, cx)), 0);
      const right = Math.min(Math.max(ax, bx, cx), width - 1);
      const bottom = Math.min(Math.max(ay, by, cy), height - 1);
      for (let y = Math.max(Math.ceil(Math.min(ay, by, cy)), 0); y <= bottom; y++) {
        for (let x = left; x <= right; x++) {
          const u = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
          const v = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
          if (!(u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9)) continue;
          const value = values[a] + u * (values[b] - values[a]) + v * (values[c] - values[a]);
          pixels[y * width + x] = colours[Math.max(0, Math.min(last, (value - low) * shades)) | 0];
        }
      }
    }
    pen.putImageData(image, 0, 0);
  }

  /** Adds points to the path; the pen is lifted after each `run` of them. */
  function trace(pen, view, bytes, run = Infinity) {
    const p = numbers(bytes);
    for (let i = 0; i < p.length / 2; i++) {
      pen[i % run ? "lineTo" : "moveTo"](view.x(p[2 * i]), view.y(p[2 * i + 1]));
    }
  }

  function stroke(pen, colour, width) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    pen.stroke();
  }

  function bodies(pen, view, list) {
    for (const rings of list) {
      pen.beginPath();
      for (const ring of rings) trace(pen, view, ring), pen.closePath();
      pen.fillStyle = "#e4e9ee";
      pen.fill("evenodd");
      stroke(pen, INK, 1.6);
    }
  }

  function lines(pen, view, list, colour, width, run) {
    pen.beginPath();
    for (const bytes of list) trace(pen, view, bytes, run);
    stroke(pen, colour, width);
  }

  function ring(pen, [x, y], colour, radius = 5) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    stroke(pen, "#fff", 4.5);
    stroke(pen, colour, 2);
  }

  /** Writes each label near its point, where it hides least. One that finds no room is left out. */
  function labels(pen, view, list, buttons) {
    const ratio = pen.getTransform().a;
    const taken = [{ x: buttons.offsetLeft, y: buttons.offsetTop, w: buttons.offsetWidth, h: buttons.offsetHeight }];
    for (const { at } of list.filter((label) => label.isMark)) {
      taken.push({ x: view.x(at[0]) - 4, y: view.y(at[1]) - 4, w: 8, h: 8 });
    }
    const drawn = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
    const isInked = (x, y) => drawn.data[4 * (((ratio * y) | 0) * drawn.width + ((ratio * x) | 0)) + 3] > 0;
    function cost({ x, y, w, h }, mayHide) {
      if (x < 0 || y < 0 || x + w > view.width || y + h > view.height) return Infinity;
      if (taken.some((o) => x < o.x + o.w + 3 && o.x < x + w + 3 && y < o.y + o.h + 3 && o.y < y + h + 3)) return Infinity;
      let hidden = 0;
      for (let i = 0; i < 48; i++) hidden += isInked(x + (w * (i % 12)) / 11.1, y + (h * (i / 12 | 0)) / 3.1);
      return mayHide ? 0 : 8 * hidden;
    }
    const placed = [];
    for (const { at, text, colour = INK, isMark, isFirst, isPin } of list) {
      const px = view.x(at[0]), py = view.y(at[1]), rows = text.split("\n");
      if (px < 0 || py < 0 || px > view.width || py > view.height) continue;
      const font = (pen.font = `${isFirst ? 600 : 400} 12px system-ui, sans-serif`);
      const w = Math.max(...rows.map((row) => pen.measureText(row).width)) + 10, h = 15 * rows.length + 5;
      let best = { cost: isMark && !isFirst ? 110 : Infinity }; // a lesser peak must hide little
      const isCrowded = isMark && !isFirst && placed.filter((label) => label.isMark).length >= MOST_LABELS;
      for (const gap of isCrowded ? [] : isMark ? [20, 45, 70, 100] : [0, 14, 35]) {
        for (let turn = 0; turn < 12; turn++) {
          const dx = Math.sin((turn * Math.PI) / 6), dy = -Math.cos((turn * Math.PI) / 6);
          const box = { x: px + dx * (gap + w / 2) - w / 2, y: py + dy * (gap + h / 2) - h / 2, w, h };
          if ((box.cost = gap + cost(box, isPin)) < best.cost) best = box;
        }
      }
      if (isMark && best.w) {
        pen.beginPath();
        pen.moveTo(px, py), pen.lineTo(best.x + w / 2, best.y + h / 2);
        stroke(pen, INK, 1);
      }
      if (isMark) ring(pen, [px, py], INK, isFirst ? 7 : 4);
      if (best.w) taken.push(best), placed.push({ ...best, rows, font, colour, isMark, isFirst });
    }
    for (const { x, y, w, h, rows, font, colour, isMark, isFirst } of placed) {
      pen.beginPath();
      pen.roundRect(x, y, w, h, 3);
      pen.fillStyle = isFirst ? "#fff3c4" : isMark ? "#fff" : "#fffc";
      pen.fill();
      if (isMark) stroke(pen, isFirst ? INK : "#9aa5b1", 1);
      Object.assign(pen, { font, fillStyle: colour });
      rows.forEach((row, i) => pen.fillText(row, x + 5, y + 14 + 15 * i));
    }
  }

  /** The distance, in mm, from a point to some lines. */
  function distance(list, x, y) {
    let least = Infinity;
    for (const p of list.map((bytes) => numbers(bytes))) {
      for (let i = 0; i + 3 < p.length; i += 2) {
        const dx = p[i + 2] - p[i], dy = p[i + 3] - p[i + 1], px = x - p[i], py = y - p[i + 1];
        const t = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
        least = Math.min(least, Math.hypot(px - t * dx, py - t * dy));
      }
    }
    return least;
  }

  /** Whether a point is inside a body, given its closed rings. */
  function isInside(rings, x, y) {
    let crossings = 0;
    for (const p of rings.map((bytes) => numbers(bytes))) {
      for (let i = 0; i + 3 < p.length; i += 2) {
        const t = (y - p[i + 1]) / (p[i + 3] - p[i + 1]);
        crossings += p[i + 1] > y !== p[i + 3] > y && x < p[i] + t * (p[i + 2] - p[i]);
      }
    }
    return crossings % 2 === 1;
  }

  /** A field's colours as a CSS gradient, from the bottom up. */
  function gradient(layer) {
    const c = numbers(layer.colours, Uint32Array);
    const stops = Array.from(c, (v) => `rgb(${v & 255},${(v >> 8) & 255},${(v >> 16) & 255})`);
    return `linear-gradient(to top, ${stops})`;
  }

  return { field, bodies, lines, ring, labels, distance, isInside, gradient };
})();
