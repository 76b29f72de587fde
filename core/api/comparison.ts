export { compare } from '../control/compare/compare';
export type { EliminationRound, EliminationStep } from '../control/compare/elimination';
export type { BestOption } from '../control/compare/frontier';
export type { ComparedStrategy, CompareOptions, CompareResult } from '../control/compare/result';
