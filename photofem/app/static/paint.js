// Paints the layers of api/editing on a plain canvas, with a depth buffer of its own. VTK's view in
// the browser needs WebGL, and stays blank where the browser has none.
"use strict";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];
/** The sum of vectors, each given as [weight, vector]. */
const mixed = (...terms) => [0, 1, 2].map((i) => terms.reduce((sum, [weight, v]) => sum + weight * v[i], 0));

/** A parallel projection. The camera has its `centre` in mm, its `scale` in pixels to the mm, and its `axes`: right and up. */
class Projection {
  constructor({ centre, scale, axes }, width, height, [back, front]) {
    [centre, ...axes] = [centre, ...axes].map((vector) => [...vector]); // Vue's proxies are slow to read
    const eye = cross(...axes);
    // What has no z lies on the `face` that is turned to the eye.
    Object.assign(this, { centre, scale, axes, eye, width, height, face: eye[2] < 0 ? back : front });
  }

  /** A place's column and row, and how near to the eye it is; all in pixels. */
  pixel([x, y, z = this.face]) {
    const { centre, scale, axes } = this, offset = [x - centre[0], y - centre[1], z - centre[2]];
    return [this.width / 2 + scale * dot(offset, axes[0]), this.height / 2 - scale * dot(offset, axes[1]), scale * dot(offset, this.eye)];
  }

  /** How near the painted solid is at a pixel. It is -Infinity where there is none. */
  nearness(column, row) {
    const { depths, columns, ratio } = this.painted ?? {}, isOn = column >= 0 && column < this.width && row >= 0;
    return (isOn ? depths?.[Math.floor(ratio * row) * columns + Math.floor(ratio * column)] : null) ?? -Infinity;
  }

  /** The place under a pixel: on the painted solid, or else in the plane of its face. */
  place(column, row) {
    const { centre, scale, axes, eye } = this, near = this.nearness(column, row);
    const start = mixed([1, centre], [(column - this.width / 2) / scale, axes[0]], [(this.height / 2 - row) / scale, axes[1]]);
    return mixed([1, start], [near > -Infinity ? near / scale : eye[2] && (this.face - start[2]) / eye[2], eye]);
  }

  /** Whether the solid covers a pixel's place. On a sloping face, some pixel beside it always lies deeper. */
  hides([x, y, near]) {
    return [[0, 0], [-1, 0], [1, 0], [0, -1], [0, 1]].every(([i, j]) => this.nearness(x + i, y + j) > near + 2);
  }
}

const paint = (() => {
  const INK = "#1f2933", GREY = "#9aa5b1", MOST_LABELS = 4;
  const unpacked = new WeakMap();

  /** The numbers in some bytes from the server. */
  function numbers(bytes, Type = Float64Array) {
    if (!unpacked.has(bytes)) unpacked.set(bytes, new Type(new Uint8Array(bytes).buffer));
    return unpacked.get(bytes);
  }

  /** The pixels of the places in some bytes, which have 2 or 3 coordinates each. */
  function pixels(view, bytes, dimensions = 2) {
    const p = numbers(bytes), found = [];
    for (let i = 0; i < p.length; i += dimensions) found.push(view.pixel([p[i], p[i + 1], dimensions === 3 ? p[i + 2] : view.face]));
    return found;
  }

  /** Colours each pixel by the value that is interpolated there in the nearest triangle. A slanting one is darker. */
  function field(pen, view, layer) {
    const { width, height } = pen.canvas, ratio = pen.getTransform().a;
    const image = pen.createImageData(width, height), painted = new Uint32Array(image.data.buffer);
    const depths = new Float32Array(width * height).fill(-Infinity);
    const corners = numbers(layer.triangles, Uint32Array), values = numbers(layer.values, Float32Array);
    const colours = numbers(layer.colours, Uint32Array), last = colours.length - 1;
    const low = layer.ticks[0], shades = colours.length / (layer.ticks.at(-1) - low);
    const points = pixels(view, layer.points, 3).map(([x, y, near], i) => ({ x: ratio * x - 0.5, y: ratio * y - 0.5, near, value: values[i] }));
    const crossing = (p, q, y) => p.x + ((y - p.y) * (q.x - p.x)) / (q.y - p.y);
    for (let t = 0; t < corners.length; t += 3) {
      let a = points[corners[t]], b = points[corners[t + 1]], c = points[corners[t + 2]];
      while (a.y > b.y || b.y > c.y) a.y > b.y ? ([a, b] = [b, a]) : ([b, c] = [c, b]);
      const area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
      const top = Math.max(Math.ceil(a.y), 0), bottom = Math.min(Math.ceil(c.y), height);
      if (!area || top >= bottom) continue;
      // The slopes of the shares of b and c, and from them those of the depth and the value.
      const bX = (c.y - a.y) / area, bY = (a.x - c.x) / area, cX = (a.y - b.y) / area, cY = (b.x - a.x) / area;
      const nearX = bX * (b.near - a.near) + cX * (c.near - a.near), nearY = bY * (b.near - a.near) + cY * (c.near - a.near);
      const valueX = bX * (b.value - a.value) + cX * (c.value - a.value), valueY = bY * (b.value - a.value) + cY * (c.value - a.value);
      const light = Math.round(256 * (0.6 + 0.4 / Math.sqrt(1 + ratio ** 2 * (nearX ** 2 + nearY ** 2))));
      for (let y = top; y < bottom; y++) {
        const one = crossing(a, c, y), other = y < b.y ? crossing(a, b, y) : crossing(b, c, y);
        const end = Math.min(Math.max(one, other), width);
        for (let x = Math.max(Math.ceil(Math.min(one, other)), 0); x < end; x++) {
          const near = a.near + nearX * (x - a.x) + nearY * (y - a.y), i = y * width + x;
          if (near < depths[i]) continue;
          const value = a.value + valueX * (x - a.x) + valueY * (y - a.y);
          const rgb = colours[Math.max(0, Math.min(last, (value - low) * shades)) | 0];
          painted[i] = 0xff000000 | ((((rgb & 0xff00ff) * light) >>> 8) & 0xff00ff) | ((((rgb & 0xff00) * light) >>> 8) & 0xff00);
          depths[i] = near;
        }
      }
    }
    pen.putImageData(image, 0, 0);
    if (layer.is_solid) view.painted = { depths, columns: width, ratio };
  }

  /** Adds the points in some bytes to the path, as one line. */
  function trace(pen, view, bytes) {
    pixels(view, bytes).forEach(([x, y], i) => pen[i ? "lineTo" : "moveTo"](x, y));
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

  function lines(pen, view, list, colour, width) {
    pen.beginPath();
    for (const bytes of list) trace(pen, view, bytes);
    stroke(pen, colour, width);
  }

  /** Draws separate segments. Those with a z are drawn in short pieces, of which a solid may hide some. */
  function segments(pen, view, { segments, colour, width }, dimensions) {
    const ends = pixels(view, segments, dimensions), mayHide = view.painted && dimensions === 3;
    pen.beginPath();
    for (let i = 0; i < ends.length; i += 2) {
      const a = ends[i], b = ends[i + 1], count = mayHide ? Math.min(Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1]) / 3), 100) : 1;
      const along = (k) => a.map((start, axis) => start + (k / count) * (b[axis] - start));
      for (let k = 0; k < count; k++) {
        if (!mayHide || !view.hides(along(k + 0.5))) pen.moveTo(...along(k)), pen.lineTo(...along(k + 1));
      }
    }
    stroke(pen, colour, width);
  }

  /** Draws the directions of x, y and z in the top left corner. */
  function axes(pen, { axes: [right, up] }) {
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: INK });
    pen.beginPath();
    [..."xyz"].forEach((name, i) => {
      if (Math.hypot(right[i], up[i]) < 0.15) return; // it points at the eye
      pen.moveTo(44, 44), pen.lineTo(44 + 26 * right[i], 44 - 26 * up[i]);
      pen.fillText(name, 41 + 35 * right[i], 48 - 35 * up[i]);
    });
    stroke(pen, INK, 1.2);
  }

  function ring(pen, [x, y], colour, radius = 5) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    stroke(pen, "#fff", 4.5);
    stroke(pen, colour, 2);
  }

  /** Writes each label near its point, where it hides none of the `boxes`, and least of the part and the `symbols`.
      One that finds no room is left out. */
  function labels(pen, view, list, boxes, symbols) {
    const ratio = pen.getTransform().a;
    const taken = [...boxes].map((box) => ({ x: box.offsetLeft, y: box.offsetTop, w: box.offsetWidth, h: box.offsetHeight }));
    for (const [x, y] of list.filter((label) => label.isMark).map(({ at }) => view.pixel(at))) {
      taken.push({ x: x - 4, y: y - 4, w: 8, h: 8 });
    }
    const drawn = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
    const isInked = (x, y) => drawn.data[4 * (((ratio * y) | 0) * drawn.width + ((ratio * x) | 0)) + 3] > 0;
    const ends = symbols.flatMap(([lines, dimensions]) => pixels(view, lines.segments, dimensions));
    const placed = [];
    const covers = ({ x, y, w, h }) => ([i, j]) => i > x && i < x + w && j > y && j < y + h;
    const leader = ({ x, y, w, h }, px, py) => [0.2, 0.35, 0.5, 0.65].map((t) => [px + t * (x + w / 2 - px), py + t * (y + h / 2 - py)]);
    function cost(box, px, py, mayHide) {
      const { x, y, w, h } = box;
      if (x < 0 || y < 0 || x + w > view.width || y + h > view.height) return Infinity;
      if (taken.some((o) => x < o.x + o.w + 3 && o.x < x + w + 3 && y < o.y + o.h + 3 && o.y < y + h + 3)) return Infinity;
      let hidden = 3 * ends.filter(covers(box)).length + 9 * placed.filter((other) => leader(box, px, py).some(covers(other))).length;
      for (let i = 0; i < 48; i++) hidden += isInked(x + (w * (i % 12)) / 11.1, y + (h * (i / 12 | 0)) / 3.1);
      return mayHide ? 0 : 20 * hidden;
    }
    for (const { at, text, colour = INK, isMark, isFirst, isPin } of list) {
      const [px, py] = view.pixel(at), isHidden = isMark && view.hides(view.pixel(at));
      const rows = text.split("\n").concat(isHidden ? "(out of sight)" : []);
      if (px < 0 || py < 0 || px > view.width || py > view.height) continue;
      const font = (pen.font = `${isFirst ? 600 : 400} 12px system-ui, sans-serif`);
      const w = Math.max(...rows.map((row) => pen.measureText(row).width)) + 10, h = 15 * rows.length + 5;
      let best = { cost: isMark && !isFirst ? 130 : Infinity }; // a lesser peak must hide little
      const isLeftOut = isMark && !isFirst && (isHidden || placed.filter((label) => label.isMark).length >= MOST_LABELS);
      for (const gap of isLeftOut ? [] : isMark ? [20, 45, 70, 100] : [0, 14, 35]) {
        for (let turn = 0; turn < 12; turn++) {
          const dx = Math.sin((turn * Math.PI) / 6), dy = -Math.cos((turn * Math.PI) / 6);
          const box = { x: px + dx * (gap + w / 2) - w / 2, y: py + dy * (gap + h / 2) - h / 2, w, h };
          if ((box.cost = gap + cost(box, px, py, isPin)) < best.cost) best = box;
        }
      }
      if (isMark && best.w) {
        ends.push(...leader(best, px, py));
        pen.beginPath();
        pen.moveTo(px, py), pen.lineTo(best.x + w / 2, best.y + h / 2);
        stroke(pen, INK, 1);
      }
      if (isMark) ring(pen, [px, py], isHidden ? GREY : INK, isFirst ? 7 : 4);
      if (best.w) taken.push(best), placed.push({ ...best, rows, font, colour, isMark, isFirst });
    }
    for (const { x, y, w, h, rows, font, colour, isMark, isFirst } of placed) {
      pen.beginPath();
      pen.roundRect(x, y, w, h, 3);
      pen.fillStyle = isFirst ? "#fff3c4" : isMark ? "#fff" : "#fffc";
      pen.fill();
      if (isMark) stroke(pen, isFirst ? INK : GREY, 1);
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

  return { field, bodies, lines, segments, axes, ring, labels, distance, isInside, gradient };
})();
