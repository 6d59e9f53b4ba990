// All of this package. The build makes one file of it, and has siblings take their names from there.
export * from './index.js';
export * from './internal.js';
