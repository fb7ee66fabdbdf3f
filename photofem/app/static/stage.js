// The picture that can be moved, zoomed and clicked: a field, a part's edges, or a photograph.
"use strict";

const REACH = 24; // pixels within which a click picks an edge or snaps to a corner
const PICKED = "#f08c00", GROUPS = { supports: "#1f6fb2", loads: "#c0392b" };

const Stage = {
  props: ["field", "part", "photo", "probe", "picked", "pins"],
  emits: ["point"],
  data: () => ({ hovered: null, isMoved: false }),
  template: `
    <div class="stage">
      <div class="frame" ref="frame">
        <canvas ref="canvas" :class="{ near: hovered !== null }" @wheel.prevent="wheel"
          @pointerdown="press" @pointermove="move" @pointerup="release" @pointerleave="hover(null)"></canvas>
        <div class="zoom" ref="buttons">
          <button v-if="field?.marks.length" @click="closeUp">Worst spot</button>
          <button v-if="isPartly" @click="look(fitting(field.whole))">Whole part</button>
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
    layers() { return [this.field, this.part, this.photo, this.probe, this.picked, this.pins]; },
  },
  watch: {
    layers() { this.later(); },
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
    fitting([low, high]) {
      const { clientWidth: width, clientHeight: height } = this.$refs.frame, share = this.photo ? 1 : 0.84;
      const scale = share * Math.min(width / (high[0] - low[0]), height / (high[1] - low[1]));
      return { scale, cx: (low[0] + high[0]) / 2, cy: (low[1] + high[1]) / 2 };
    },
    view() {
      const { clientWidth: width, clientHeight: height } = this.$refs.frame;
      if (!this.isMoved) this.camera = this.fitting((this.part ?? this.field ?? this.photo).corners);
      const { scale, cx, cy } = this.camera;
      const x = (mm) => width / 2 + scale * (mm - cx), y = (mm) => height / 2 - scale * (mm - cy);
      return { width, height, scale, x, y, mm: (px, py) => [cx + (px - width / 2) / scale, cy - (py - height / 2) / scale] };
    },
    draw() {
      const { field, part, photo, image } = this, canvas = this.$refs.canvas;
      if (!canvas || !(field || part || photo) || !this.$refs.frame.clientHeight) return;
      const view = this.view(), pen = canvas.getContext("2d", { willReadFrequently: true });
      canvas.width = Math.round(view.width * devicePixelRatio);
      canvas.height = Math.round(view.height * devicePixelRatio);
      pen.scale(devicePixelRatio, devicePixelRatio);
      if (photo && image.complete) {
        const [[left, bottom], [right, top]] = photo.corners;
        pen.drawImage(image, view.x(left), view.y(top), view.scale * (right - left), view.scale * (top - bottom));
      }
      if (field) paint.field(pen, view, field);
      else if (part) paint.bodies(pen, view, part.bodies);
      const layers = [field, part].filter(Boolean), marks = layers.flatMap((layer) => layer.marks ?? []);
      for (const { name, lines, group } of part?.picks ?? []) {
        if (group) paint.lines(pen, view, lines, GROUPS[group], 4);
        if (this.picked?.includes(name)) paint.lines(pen, view, lines, PICKED, 6);
        else if (name === this.hovered) paint.lines(pen, view, lines, `${PICKED}99`, 6);
      }
      for (const { segments, colour, width } of layers.flatMap((layer) => layer.strokes)) {
        paint.lines(pen, view, [segments], colour, width, 2);
      }
      const pins = (this.pins ?? []).map((at, i) => ({ at, text: `Point ${i + 1}`, isMark: true, isFirst: true, isPin: true }));
      const [worst, ...others] = marks.map((mark, i) => ({ ...mark, isMark: true, isFirst: !i }));
      const notes = this.pins ? [] : layers.flatMap((layer) => layer.notes ?? []);
      paint.labels(pen, view, [worst ?? [], pins, notes, others].flat(), this.$refs.buttons);
      if (this.probe) paint.ring(pen, [view.x(this.probe.at[0]), view.y(this.probe.at[1])], "#c2457a");
      // Where the origin is drawn and how large a millimetre is, for whatever drives the page.
      canvas.dataset.view = JSON.stringify([view.x(0), view.y(0), view.scale]);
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
    zoom(factor, [x, y] = [this.camera.cx, this.camera.cy]) {
      const { scale, cx, cy } = this.camera;
      this.look({ scale: scale * factor, cx: x + (cx - x) / factor, cy: y + (cy - y) / factor });
    },
    closeUp() {
      const [cx, cy] = this.field.marks[0].at;
      this.look({ scale: 4 * this.camera.scale, cx, cy });
    },
    wheel(event) {
      const turn = Math.max(-100, Math.min(100, event.deltaY * (event.deltaMode ? 30 : 1)));
      if (this.camera) this.zoom(Math.exp(-turn / 400), this.view().mm(event.offsetX, event.offsetY));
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
      if (event.button || !this.camera) return;
      event.target.setPointerCapture(event.pointerId);
      this.drag = { x: event.offsetX, y: event.offsetY, camera: this.camera, isFar: false };
    },
    move({ offsetX, offsetY }) {
      if (!this.drag) return this.camera && this.hover(this.pickAt(this.view().mm(offsetX, offsetY)));
      const dx = offsetX - this.drag.x, dy = offsetY - this.drag.y, { scale, cx, cy } = this.drag.camera;
      if ((this.drag.isFar ||= Math.hypot(dx, dy) > 5)) this.look({ scale, cx: cx - dx / scale, cy: cy + dy / scale });
    },
    release(event) {
      const isClick = this.drag && !this.drag.isFar;
      this.drag = null;
      if (!isClick) return;
      let at = this.view().mm(event.offsetX, event.offsetY);
      if (this.pins) at = this.nearest(this.part?.joints ?? [], (p) => Math.hypot(p[0] - at[0], p[1] - at[1])) ?? at;
      const more = event.shiftKey || event.ctrlKey || event.metaKey;
      this.$emit("point", { x: at[0], y: at[1], reach: REACH / this.camera.scale, name: this.pickAt(at), more });
    },
  },
};
