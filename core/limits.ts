/** Far above real use; past them Episweep refuses at once rather than run out of time or memory. */
export const LIMITS = {
  modelCharacters: 2_000_000,
  jsonNesting: 32,
  expressionNesting: 100,
  compartments: 2_000,
  controls: 500,
  breakpoints: 50_000,
  sweepSteps: 100_000,
  diagnostics: 500,
} as const;
