import { defineConfig } from 'vitest/config';

export default defineConfig({
  // jsonc-parser's default entry is a UMD bundle whose inner requires cannot be followed.
  resolve: { alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' } },
  test: {
    include: ['test/{core,extension,webview,docs}/**/*.test.{ts,js}'],
    server: { deps: { inline: ['jsonc-parser'] } },
    // Only a guard against hangs: speed is measured by the benchmarks.
    testTimeout: 120_000,
  },
});
