import { svg } from './dom';

/** Strokes on a grid of 16. */
const PATHS = {
  chevron: 'M6 3.5 10.5 8 6 12.5',
  close: 'M4 4l8 8M12 4l-8 8',
  error: 'M8 1.8a6.2 6.2 0 1 0 0 12.4A6.2 6.2 0 0 0 8 1.8zM5.8 5.8l4.4 4.4M10.2 5.8l-4.4 4.4',
  export: 'M8 10V2M5 4.8 8 2l3 2.8M3 8.5V13.5h10V8.5',
  info: 'M8 1.8a6.2 6.2 0 1 0 0 12.4A6.2 6.2 0 0 0 8 1.8zM8 7.3V11M8 5v.2',
  overlay: 'M8 2 14 5.5 8 9 2 5.5zM2 8.3l6 3.4 6-3.4M2 11l6 3.4 6-3.4',
  pin: 'M5 2h6M6 2v4.5L4 9.5h8L10 6.5V2M8 9.5V14.5',
  reset: 'M3 3v3.5h3.5M3.3 6.3A5 5 0 1 1 3.4 10',
  warning: 'M8 2 14.5 13.5h-13zM8 6.5v3.2M8 11.5v.2',
};

export type IconName = keyof typeof PATHS;

export const icon = (name: IconName): SVGElement =>
  svg('svg', { class: `icon ${name}`, viewBox: '0 0 16 16', 'aria-hidden': 'true' }, svg('path', { d: PATHS[name] }));
