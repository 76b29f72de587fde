/** Far above real use; past them Episweep refuses at once rather than run out of time or memory. See docs/limits.md. */
export const LIMITS = {
  /** Above the limits on characters in any encoding, so this one only keeps a huge file out of memory. */
  fileMegabytes: 64,
  modelCharacters: 2_000_000,
  /** Names, numbers and signs. Each becomes several objects, so they decide the memory that a model takes. */
  modelTokens: 300_000,
  /** Of a file to import. A thesis has about half a million characters. */
  paperCharacters: 2_000_000,
  scriptCharacters: 500_000,
  scriptSystems: 20,
  /** Elements of one vector in an imported script, and symbols in one of its values once that is written out. */
  scriptVector: 500,
  scriptValueSize: 20_000,
  scriptWork: 2_000_000,
  /** Groups of derivatives in one text. Each is compared with all the others. */
  importedSystems: 200,
  sbmlCharacters: 20_000_000,
  /** Of XML elements, and of MathML with its functions written out. */
  xmlNesting: 400,
  jsonNesting: 32,
  expressionNesting: 100,
  /** The same once indices are expanded, without the signs. R0 takes up to 5 kB of memory for each. */
  expandedTerms: 400_000,
  /** With the terms that a large matrix's zeros take out, which cost only a look. */
  expandedTermsWithZeros: 5_000_000,
  /** The values of one index. */
  labels: 2_000,
  /** Parameters, or definitions, with each element counted. */
  elements: 250_000,
  compartments: 2_000,
  controls: 500,
  constraints: 500,
  strategies: 500,
  claims: 5_000,
  /** Compartments. The search factorises a dense Jacobian at each step, which costs the cube of their number. */
  equilibriaCompartments: 600,
  bifurcationCompartments: 300,
  /** With delays, each point of a branch solves a matrix ten to a hundred times the model's size. */
  delayedBifurcationCompartments: 20,
  /** The rows of the matrix whose eigenvalues give the characteristic roots of a model with delays. */
  characteristicUnknowns: 500,
  /** The same at each of the hundreds of points of a bifurcation diagram. */
  branchUnknowns: 240,
  /** The smallest map, with its ranges and its contour, takes about a hundred values of R0. */
  mapCompartments: 600,
  /** Where a result holds several runs. Each curve has up to 3,000 points. */
  keptCurves: 12_000,
  breakpoints: 50_000,
  events: 2_000,
  /** Of events in one run. */
  firings: 50_000,
  /** At one time, beyond one for each event. */
  chainedFirings: 1000,
  /** In a solution that is kept, or in the past that delays read: 240 MB. */
  keptNumbers: 30_000_000,
  /** The times with events in a control problem. Each needs two nodes of the mesh. */
  controlJumps: 1000,
  /** Of one event, for the periodic R0. */
  pulsesPerPeriod: 1000,
  /** Of a result with `every`. A century of days has 36,525. */
  rows: 1_000_000,
  /** Rows times series. */
  rowValues: 10_000_000,
  /** Times, times the parameters that vary in time. A result leaves out more, as of a large seasonal matrix. */
  parameterValues: 1_000_000,
  /** The steps of a control's `hold`. Each needs two nodes of the mesh. */
  heldSteps: 1000,
  sweepSteps: 100_000,
  /** Steps times compartments and controls. */
  sweepValues: 5_000_000,
  /** A report of a larger model leaves out the analyses that solve it many times. */
  fullReportCompartments: 150,
  fullReportTerms: 10_000,
  diagnostics: 500,
  fitParameters: 100,
  /** Times of the data, times compartments, times estimated parameters. */
  fitSolutionCells: 20_000_000,
  fitStarts: 10_000,
  /** Reactions, leaps and rejected steps in one stochastic run: from ten seconds to a few minutes. */
  stochasticSteps: 500_000_000,
  /** Rows times series of stochastic runs. Each has a histogram of its own. */
  stochasticValues: 500_000,
  /** Of all stochastic runs together, in reactions: from five minutes to an hour on one thread. */
  stochasticWork: 2e10,
  draws: 100_000,
  samples: 1_000_000,
  /** Samples times parameters: 40 MB for each copy. */
  sampledValues: 5_000_000,
} as const;

/** A century of daily counts has 36,525 rows. */
export const DATA_LIMITS = {
  /** Our World in Data's file on COVID-19 has about 100 MB and 430,000 lines. */
  megabytes: 200,
  characters: 200_000_000,
  lines: 5_000_000,
  columns: 2_000,
  /** The next three count only the rows that `where` keeps. JHU's table of US counties has 3,900,000 cells. */
  rows: 100_000,
  cases: 500_000,
  cells: 5_000_000,
  /** The header must be among this many first lines. */
  headerLines: 100,
  /** The files inside an .xlsx file: a few for each sheet, chart and picture. */
  workbookParts: 10_000,
} as const;
