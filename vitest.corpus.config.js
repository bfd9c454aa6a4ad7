import { defineConfig } from 'vitest/config';

const TEN_MINUTES = 600_000;

// These tests install real tools from npm, which a cold cache makes slow.
export default defineConfig({
  test: { include: ['tests/corpus/*.slow.js'], testTimeout: TEN_MINUTES, hookTimeout: TEN_MINUTES },
});
