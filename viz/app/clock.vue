<template>
  <span hidden></span>
</template>

<script>
// The browser asks for each frame after it has the last. So a slow machine builds no backlog,
// and a closed tab costs the server nothing.
module.exports = {
  mounted() {
    this.askedAt = 0;
    this.plan();
  },
  destroyed() {
    clearTimeout(this.timer);
  },
  watch: {
    serial() { this.plan(); },
    busy() { this.plan(); },
  },
  methods: {
    plan() {
      clearTimeout(this.timer);
      if (this.busy) {
        const wait = this.askedAt + this.interval_ms - performance.now();
        this.timer = setTimeout(this.ask, Math.max(wait, 0));
      }
    },
    ask() {
      this.askedAt = performance.now();
      this.tick(this.serial);
      // In case a reconnection loses the request. The server ignores a repeat.
      this.timer = setTimeout(this.ask, 3000);
    },
  },
};
</script>
