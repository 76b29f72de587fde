export { check, type CheckResult } from '../analysis/check';
export { exportModel, type ExportOptions, type ExportResult } from '../export/export-model';
export type { ExportFormat } from '../export/formats';
export { exportScript, type ScriptOptions } from '../export/scripts/export-script';
