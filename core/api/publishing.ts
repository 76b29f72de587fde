export { check, type CheckResult } from '../analysis/check';
