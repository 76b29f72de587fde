import { InvalidArgumentError } from 'commander';

/** Parsers for the values of options. They throw what commander reports as wrong usage. */
export function parseNumber(text: string): number {
  const plain = text.trim().replace(/[−–]/g, '-');
  const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  if (!Number.isFinite(value)) throw new InvalidArgumentError('Write a number, as in 0.5 or 1e-3.');
  return value;
}

export function parseWholeNumber(text: string): number {
  const value = parseNumber(text);
  if (!Number.isSafeInteger(value) || value < 0) throw new InvalidArgumentError('Write a whole number.');
  return value;
}

export function collectSetting(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const separator = text.indexOf('=');
  if (separator < 1) throw new InvalidArgumentError('Write name=value, as in beta=0.5.');
  return { ...earlier, [text.slice(0, separator).trim()]: parseNumber(text.slice(separator + 1)) };
}
