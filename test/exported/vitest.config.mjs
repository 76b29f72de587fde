// These tests need Python with SciPy, Octave, R with deSolve and pdflatex, so `npm test` leaves them to .ci/run.
import { defineConfig } from 'vitest/config';
import unit from '../../vitest.config.mjs';

export default defineConfig({
  ...unit,
  // The timeout only guards against hangs.
  test: { ...unit.test, include: ['test/exported/**/*.test.ts'], testTimeout: 600_000 },
});
