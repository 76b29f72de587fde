import { modelProblems as problems } from '../../diagnostics/catalogue/model';
import type { Claim, FitSettings, Observation } from '../model';
import type { NameKind } from '../source-index';
import { readNameList } from './control-problem';
import type { FormulaReader } from './formulas';
import type { FileFields } from './shape';

const CLAIM = /^(?:r0|R0|(sensitivity|diseaseFree|adjoint|control)\.(.+))$/u;
/** What the name after the dot must be. */
export const KIND_OF_SUBJECT: Record<Exclude<Claim['subject'], 'r0'>, NameKind> = {
  sensitivity: 'parameter',
  diseaseFree: 'compartment',
  adjoint: 'compartment',
  control: 'control',
};

export function readFit(reader: FormulaReader, { fit }: FileFields): FitSettings | undefined {
  if (!fit) return undefined;
  const { data, time, origin, noise, decimal, dateOrder, timeUnit, rowTime, variance } = fit.fields;
  const estimate = readNameList(reader, fit.fields.estimate?.items ?? [], 'parameter');
  const observe = (fit.fields.observe?.entries ?? []).flatMap(({ name, keyRange, value }): Observation[] => {
    const kind = (['value', 'incidence', 'cumulative'] as const).find((key) => value?.fields[key]);
    const quantity = kind && reader.optional(value?.fields[kind], 'control');
    return quantity ? [{ column: { value: name, range: keyRange }, kind, quantity }] : [];
  });
  if (!data || !time) return undefined;
  return {
    range: fit.keyRange,
    data,
    time,
    origin,
    observe,
    noise: noise?.value ?? 'normal',
    estimate,
    decimal: decimal?.value,
    dateOrder: dateOrder?.value,
    timeUnit: timeUnit?.value,
    rowTime: rowTime?.value ?? 'end',
    variance: variance?.value ?? 'per-column',
  };
}

export function readClaims(reader: FormulaReader, { claims }: FileFields): Claim[] {
  return (claims?.items ?? []).flatMap(({ fields: { of, is: written } }): Claim[] => {
    const is = reader.optional(written, 'control');
    if (!of || !is) return [];
    const match = CLAIM.exec(of.value);
    if (!match) {
      reader.findings.push({ range: of.range, problem: problems.invalidClaim(of.value) });
      return [];
    }
    if (!match[1]) return [{ of, subject: 'r0', name: '', is }];
    const subject = match[1] as keyof typeof KIND_OF_SUBJECT;
    const range = { start: of.range.start + subject.length + 1, end: of.range.end };
    return reader.names.expect(match[2], range, KIND_OF_SUBJECT[subject]) ? [{ of, subject, name: match[2], is }] : [];
  });
}
