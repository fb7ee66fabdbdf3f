// The form, drawn from the nodes of api/editing/form.py, and the sweep of one of its numbers.
"use strict";

const FormField = {
  props: ["node"],
  data() { return { text: null, position: 0, isHeld: false }; },
  watch: {
    // An answer to an earlier position must not pull the slider from under the pointer.
    told: { immediate: true, handler() { if (!this.isHeld) this.take(); } },
  },
  computed: {
    told() { return JSON.stringify([this.node.text, this.node.slider?.value]); },
    hasOwnUnit() {
      const texts = [this.node.text].flat().filter((text) => +text !== 0);
      return ["number", "pair"].includes(this.node.type) && texts.length > 0 && texts.every((text) => /[^\d\s.,e+-]/.test(text));
    },
    choices() { return this.node.choices.concat(this.text && !this.node.choices.includes(this.text) ? [this.text] : []); },
  },
  methods: {
    take() {
      [this.text, this.position] = JSON.parse(this.told);
    },
    enter() { this.act("enter", this.node.key, this.node.type === "pair" ? [...this.text] : this.text); },
    slide(event) {
      this.text = this.position = event.target.value;
      this.act("enter", this.node.key, this.text, true);
    },
  },
  template: `
    <div class="field" :class="{ wrong: node.reason, 'own-unit': hasOwnUnit }" :data-key="node.key">
      <label :for="node.key" :title="node.help">{{ node.label }}</label>
      <select v-if="node.type === 'choice'" :id="node.key" class="wide" v-model="text" @change="enter">
        <option v-if="!node.needed && (!text || !node.choices.includes(node.default)) || !text" value="">{{ node.default || "—" }}</option>
        <option v-for="choice in choices">{{ choice }}</option>
      </select>
      <span v-else-if="node.type === 'pair'" class="wide pair">
        <template v-for="(name, i) in node.default">
          <small>{{ name }}</small>
          <input :id="i ? null : node.key" :aria-label="node.label + ' ' + name" v-model="text[i]" @change="enter">
        </template>
      </span>
      <template v-else>
        <input v-if="node.slider" type="range" :aria-label="node.label + ' slider'" tabindex="-1"
          :min="node.slider.low" :max="node.slider.high" :step="node.slider.step" :value="position" @input="slide"
          @pointerdown="isHeld = true" @pointerup="isHeld = false" @pointercancel="isHeld = false">
        <input :id="node.key" :class="node.help ? 'number' : 'wide'" v-model="text" @change="enter" :title="node.help"
          :placeholder="node.default" :list="node.choices && node.key + ':choices'" autocomplete="off" spellcheck="false">
        <datalist v-if="node.choices" :id="node.key + ':choices'"><option v-for="choice in node.choices" :value="choice"></option></datalist>
      </template>
      <span v-if="!hasOwnUnit" class="unit">{{ node.unit }}</span>
      <button v-if="node.removable" class="cross" :aria-label="'Remove ' + node.key" @click="act('remove', node.key)">×</button>
      <p v-if="node.reason" class="reason" role="alert">{{ node.reason }}</p>
      <p v-else-if="node.help" class="help">{{ node.help }}</p>
    </div>`,
};

const FormTable = {
  props: ["node"],
  data: () => ({ isOpen: false, name: "" }),
  computed: {
    folded() { return this.node.nodes.filter((inner) => inner.folded).length; },
  },
  template: `
    <form-field v-if="!('nodes' in node)" :node="node" />
    <div v-else-if="!node.nodes" class="absent" :data-key="node.key">
      <button class="link" :title="node.help" @click="act('add', node.key)">+ Add {{ node.label.toLowerCase() }}</button>
    </div>
    <section v-else class="table" :class="node.of ? 'of-' + node.of : 'keys'" :data-key="node.key">
      <h3 :title="node.help">
        {{ node.label }}
        <button v-if="node.type === 'list'" class="link" :aria-label="'Add to ' + node.key" @click="act('add', node.key)">+ Add</button>
        <button v-if="node.removable" class="link" :aria-label="'Remove ' + node.key" @click="act('remove', node.key)">Remove</button>
      </h3>
      <p v-if="node.reason" class="reason" role="alert">{{ node.reason }}</p>
      <template v-for="inner in node.nodes" :key="inner.key">
        <form-table v-if="isOpen || !inner.folded || local.sought === inner.key" :node="inner" />
      </template>
      <button v-if="folded" class="link more" @click="isOpen = !isOpen">{{ isOpen ? "Fewer" : folded + " more…" }}</button>
      <div v-if="node.type === 'entries'" class="entry">
        <input v-model="name" :list="node.key + ':offers'" :aria-label="'New entry of ' + node.key" :placeholder="node.of === 'pair' ? 'a key whose true value is uncertain' : 'name'">
        <datalist :id="node.key + ':offers'"><option v-for="(_, offer) in node.offers" :value="offer"></option></datalist>
        <button :disabled="!name" @click="act('add', node.key, name), (name = '')">Add</button>
      </div>
    </section>`,
};

/** A sentence in which each key of the form, such as load.guide or [fatigue], and each “Hint” leads to its field. */
const Sentence = {
  props: ["text", "form", "hints"],
  computed: {
    pieces() {
      const keys = (nodes) => (nodes ?? []).flatMap((node) => [node.key, ...keys(node.nodes)]), known = keys(this.form);
      return this.text.split(/(\b[a-z]\w*(?:\.\w+)+|\[+\w+\]+|“.*?”)/).map((text, i) => {
        const key = text.replace(/[[\]]/g, ""), hint = this.hints?.nodes.find(({ label }) => text === `“${label}”`);
        return { text, key: hint?.key ?? (i % 2 && known.includes(key) && key) };
      });
    },
  },
  template: `<p><template v-for="{ text, key } in pieces"><a v-if="key" href="#" @click.prevent="seek(key)">{{ text }}</a><template v-else>{{ text }}</template></template></p>`,
};

/** The numbers that can be swept, each with its name and its slider. */
function sweepable(nodes, within = []) {
  return nodes.flatMap((node) => {
    const names = [...within, node.label], name = names.join(" › ");
    if (node.parts) return sweepable(node.parts, names);
    if (!node.nodes) return node.slider ? [{ ...node, name }] : [];
    const inner = sweepable(node.nodes, names), isList = node.of && node.of !== "table" && inner.length > 1;
    return isList ? [{ ...inner[0], key: `${node.key}.all`, name: `${name} › all` }, ...inner] : inner;
  });
}

const SweepForm = {
  props: ["form", "asked", "edited"],
  data() { return { key: "", low: "", high: "", count: "", ...this.asked }; },
  computed: {
    numbers() { return sweepable(this.form ?? []); },
    chosen() { return this.numbers.find((number) => number.key === this.key); },
  },
  created() {
    if (this.chosen) return;
    this.key = (this.numbers.find((number) => number.key === this.edited) ?? this.numbers.find((number) => number.slider.value))?.key;
    this.span();
  },
  methods: {
    span() {
      if (!this.chosen) return;
      const { value, low, high, step } = this.chosen.slider, reach = Math.max((high - low) / 5, step);
      const ends = [Math.max(low, value - reach), Math.min(high, value + reach)];
      const [from, to] = ends.map((end) => +(step * Math.round(end / step)).toPrecision(9));
      const count = this.chosen.type === "whole" ? (to - from) / step + 1 : 5;
      Object.assign(this, { low: String(from), high: String(to), count: String(count) });
    },
  },
  template: `
    <form class="bar" @submit.prevent="act('sweep', key, low, high, count)">
      <label>Vary <select v-model="key" @change="span" aria-label="Vary">
        <option v-for="number in numbers" :value="number.key">{{ number.name }}</option></select></label>
      <label>from <input v-model="low" class="number" required></label>
      <label>to <input v-model="high" class="number" required></label> {{ chosen?.unit }}
      <label>in <input v-model="count" class="number" required> values</label>
      <button class="main" :disabled="!chosen">Run the sweep</button>
    </form>`,
};
