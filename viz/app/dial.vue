<template>
  <div :class="['rs-control', { 'rs-off': reason }]" :title="reason || hint">
    <div class="rs-label">{{ label }}</div>
    <div class="rs-amount">
      <input type="number" :aria-label="label" :min="low" :max="high" step="any"
        :disabled="!!reason" v-model="draft" @input="editing = true" @change="commit"
        @blur="editing = false" />
      <span>{{ unit }}</span>
    </div>
    <input v-if="slides" type="range" :aria-label="label + ' slider'" :min="low" :max="high"
      :step="step" :disabled="!!reason" v-model="draft" @input="editing = true" @change="commit"
        @blur="editing = false" />
  </div>
</template>

<script>
// Vuetify's slider rounds a value to its step and reports that as a change, which would alter a
// scenario that nobody had touched. These inputs report only what the user does, on letting go.
module.exports = {
  data() {
    return { draft: "", editing: false };
  },
  created() {
    this.draft = this.value;
  },
  watch: {
    value() { this.follow(); },
    // The server may have refused the entry, or clamped it back to the same value.
    revision() { this.follow(); },
  },
  methods: {
    follow() {
      if (!this.editing) this.draft = this.value;
    },
    commit() {
      this.editing = false;
      const number = parseFloat(this.draft);
      if (Number.isFinite(number)) this.moved(number);
      else this.draft = this.value;
    },
  },
};
</script>
