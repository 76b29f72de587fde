/** Far above real use: a century of daily counts has 36,525 rows. */
export const DATA_LIMITS = {
  characters: 10_000_000,
  rows: 100_000,
  columns: 2_000,
  cells: 2_000_000,
  /** The header must be among this many first lines. */
  headerLines: 100,
} as const;
