// The picture that can be moved, zoomed, turned and clicked: a field, a part's edges, or a photograph.
"use strict";

const REACH = 24; // pixels within which a click picks an edge or snaps to a corner
const PICKED = "#f08c00", GROUPS = { supports: "#1f6fb2", loads: "#c0392b" };

const FACE_ON = [[1, 0, 0], [0, 1, 0]];
const TURN = 0.008; // radians for each pixel of a drag

const Stage = {
  props: ["field", "part", "photo", "probe", "picked", "pins"],
  emits: ["point"],
  data: () => ({ hovered: null, isMoved: false }),
  template: `
    <div class="stage">
      <div class="frame" ref="frame">
        <canvas ref="canvas" :class="{ near: hovered !== null }" @wheel.prevent="wheel" @contextmenu.prevent
          @pointerdown="press" @pointermove="move" @pointerup="release" @pointerleave="hover(null)"></canvas>
        <slot></slot>
        <div class="zoom">
          <button v-if="field?.marks[0]?.is_worst" @click="closeUp">Worst spot</button>
          <button v-if="isPartly" @click="look(fitting(field.whole, view.axes))">Whole part</button>
          <button v-if="field?.is_solid" @click="faceOn">Face on</button>
          <button @click="zoom(1.6)" aria-label="Zoom in">+</button>
          <button @click="zoom(1 / 1.6)" aria-label="Zoom out">−</button>
          <button @click="fit" :disabled="!isMoved">Reset</button>
        </div>
        <div v-if="probe" class="probe" role="status">
          <div v-for="line in probe.lines">{{ line }}</div>
          <slot name="probe"></slot>
        </div>
      </div>
      <div v-if="field" class="scale">
        <b>{{ field.unit }}</b>
        <div class="ticks" :style="{ '--colours': colours }"><span v-for="tick in field.ticks">{{ tick }}</span></div>
      </div>
    </div>`,
  computed: {
    colours() { return paint.gradient(this.field); },
    isPartly() { return this.field && !this.part && String(this.field.whole) !== String(this.field.corners); },
    depths() { return this.field?.whole.map((corner) => corner[2]) ?? [0, 0]; },
    layers() { return [this.field, this.part, this.photo, this.probe, this.picked, this.pins]; },
  },
  watch: {
    layers() { this.later(); },
    "field.is_solid"(is, was) { if (is || was) this.fit(); },
    "photo.image": {
      immediate: true,
      handler(src) { this.image = src && Object.assign(new Image(), { src, onload: this.later }); },
    },
  },
  mounted() {
    (this.sizes = new ResizeObserver(this.later)).observe(this.$refs.frame);
  },
  unmounted() {
    this.sizes.disconnect();
    cancelAnimationFrame(this.request);
  },
  methods: {
    later() {
      cancelAnimationFrame(this.request);
      this.request = requestAnimationFrame(this.draw);
    },
    /** The camera that shows a box, from the direction of some axes. */
    fitting([low, high], axes) {
      const { clientWidth: width, clientHeight: height } = this.$refs.frame, share = this.photo ? 1 : 0.84;
      [low, high] = [low, high].map(([x, y], i) => [x, y, this.depths[i]]);
      const [across, up] = axes.map((axis) => dot(axis.map(Math.abs), mixed([1, high], [-1, low])));
      return { scale: share * Math.min(width / across, height / up), centre: mixed([0.5, low], [0.5, high]), axes };
    },
    draw() {
      const { field, part, photo, image } = this, { canvas, frame } = this.$refs;
      if (!canvas || !(field || part || photo) || !frame.clientHeight) return;
      if (!this.isMoved) this.camera = this.fitting((part ?? field ?? photo).corners, field?.axes ?? FACE_ON);
      const view = (this.view = new Projection(this.camera, frame.clientWidth, frame.clientHeight, this.depths));
      const pen = canvas.getContext("2d", { willReadFrequently: true });
      canvas.width = Math.round(view.width * devicePixelRatio);
      canvas.height = Math.round(view.height * devicePixelRatio);
      pen.scale(devicePixelRatio, devicePixelRatio);
      if (photo && image.complete) {
        const [[left, bottom], [right, top]] = photo.corners.map((corner) => view.pixel(corner));
        pen.drawImage(image, left, top, right - left, bottom - top);
      }
      if (field) paint.field(pen, view, field);
      else if (part) paint.bodies(pen, view, part.bodies);
      const layers = [field, part].filter(Boolean), marks = layers.flatMap((layer) => layer.marks ?? []);
      for (const { name, lines, group } of part?.picks ?? []) {
        if (group) paint.lines(pen, view, lines, GROUPS[group], 4);
        if (this.picked?.includes(name)) paint.lines(pen, view, lines, PICKED, 6);
        else if (name === this.hovered) paint.lines(pen, view, lines, `${PICKED}99`, 6);
      }
      const strokes = layers.flatMap((layer) => layer.strokes.map((lines) => [lines, layer === field ? 3 : 2]));
      for (const each of strokes) paint.segments(pen, view, ...each);
      if (field?.is_solid) paint.axes(pen, view);
      const pins = (this.pins ?? []).map((at, i) => ({ at, text: `Point ${i + 1}`, isMark: true, isFirst: true, isPin: true }));
      const [worst, ...others] = marks.map((mark, i) => ({ ...mark, isMark: true, isFirst: mark.is_worst ?? !i }));
      const notes = this.pins ? [] : layers.flatMap((layer) => layer.notes ?? []);
      const symbols = strokes.filter(([lines]) => ["supports", "loads", "pressure"].includes(lines.name));
      paint.labels(pen, view, [worst ?? [], pins, notes, others].flat(), frame.querySelectorAll(":scope > div"), symbols);
      if (this.probe) paint.ring(pen, view.pixel(this.probe.at), view.hides(view.pixel(this.probe.at)) ? "#c2457a66" : "#c2457a");
      // Where the origin is drawn, how large a millimetre is, and the axes, for whatever drives the page.
      canvas.dataset.view = JSON.stringify([...view.pixel([0, 0, 0]).slice(0, 2), view.scale, ...view.axes]);
      canvas.dispatchEvent(new CustomEvent("painted", { bubbles: true, detail: { field } }));
    },
    look(camera) {
      Object.assign(this, { camera, isMoved: true });
      this.later();
    },
    fit() {
      this.isMoved = false;
      this.later();
    },
    zoom(factor, place = this.camera.centre) {
      const { scale, centre, axes } = this.camera;
      this.look({ scale: scale * factor, centre: mixed([1 - 1 / factor, place], [1 / factor, centre]), axes });
    },
    closeUp() {
      this.look({ scale: 4 * this.camera.scale, centre: this.field.marks[0].at, axes: this.field.axes });
    },
    faceOn() {
      const squared = this.field.axes.map((axis) => axis.map((part) => Math.sign(part) * (Math.abs(part) > 0.7)));
      this.look(this.isMoved ? { ...this.camera, axes: squared } : this.fitting((this.part ?? this.field).corners, squared));
    },
    wheel(event) {
      const turn = Math.max(-100, Math.min(100, event.deltaY * (event.deltaMode ? 30 : 1)));
      if (this.view) this.zoom(Math.exp(-turn / 400), this.view.place(event.offsetX, event.offsetY));
    },
    nearest(items, distance) {
      const gaps = items.map(distance), least = gaps.reduce((a, b) => Math.min(a, b), Infinity);
      return least * this.camera.scale < REACH ? items[gaps.indexOf(least)] : null;
    },
    pickAt([x, y]) {
      const gap = ({ lines }) => (this.part.of_bodies && paint.isInside(lines, x, y) ? 0 : paint.distance(lines, x, y));
      return this.nearest(this.part?.picks ?? [], gap)?.name ?? null;
    },
    hover(name) {
      if (name !== this.hovered) (this.hovered = name), this.later();
    },
    press(event) {
      if (!this.view) return;
      event.target.setPointerCapture(event.pointerId);
      const turns = this.field?.is_solid && !event.button && !event.shiftKey;
      this.drag = { x: event.offsetX, y: event.offsetY, camera: this.camera, turns, isFar: false };
    },
    move({ offsetX, offsetY }) {
      if (!this.drag) return this.view && this.hover(this.pickAt(this.view.place(offsetX, offsetY)));
      const dx = offsetX - this.drag.x, dy = offsetY - this.drag.y, { scale, centre, axes: [right, up] } = this.drag.camera;
      if (!(this.drag.isFar ||= Math.hypot(dx, dy) > 5)) return;
      if (!this.drag.turns) return this.look({ scale, centre: mixed([1, centre], [-dx / scale, right], [dy / scale, up]), axes: [right, up] });
      const turned = (axis, toward, angle) => mixed([Math.cos(angle), axis], [Math.sin(angle), toward]);
      const across = turned(right, cross(right, up), TURN * dx);
      this.look({ scale, centre, axes: [across, turned(up, cross(across, up), -TURN * dy)] });
    },
    release(event) {
      const isClick = this.drag && !this.drag.isFar && !event.button;
      this.drag = null;
      if (!isClick) return;
      let at = this.view.place(event.offsetX, event.offsetY);
      if (this.pins) at = this.nearest(this.part?.joints ?? [], (p) => Math.hypot(p[0] - at[0], p[1] - at[1])) ?? at;
      const more = event.shiftKey || event.ctrlKey || event.metaKey;
      this.$emit("point", { at, reach: REACH / this.camera.scale, name: this.pickAt(at), more });
    },
  },
};
