// Importing a module's definition lets the compiler check the arguments given to `loadModule`.
export { default as loopback } from './loopback.js';
