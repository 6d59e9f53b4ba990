export { noiseOf, type NoiseKind } from './echo/acoustics.js';
export * from './echo/our-canceller.js';
export * from './echo/room.js';
export * from './echo/scene.js';
export * from './echo/score.js';
export * from './echo/sound.js';
export * from './echo/speech.js';
export * from './echo/stock-canceller.js';
