import { defineConfig } from 'vitest/config';

/** The templates of the exported scripts are imported `with { type: 'text' }`, which esbuild knows and Vite does not. */
const templatesAsText = {
  name: 'templates-as-text',
  transform: (text, file) => (/\.(py|m|R)$/.test(file) ? `export default ${JSON.stringify(text)};` : undefined),
};

export default defineConfig({
  plugins: [templatesAsText],
  // jsonc-parser's default entry is a UMD bundle whose inner requires cannot be followed.
  resolve: { alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' } },
  test: {
    include: ['test/{core,extension,webview,docs}/**/*.test.{ts,js}'],
    server: { deps: { inline: ['jsonc-parser'] } },
    // Only a guard against hangs: speed is measured by the benchmarks.
    testTimeout: 120_000,
  },
});
