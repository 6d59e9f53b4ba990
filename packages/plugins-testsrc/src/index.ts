export { default as audioSource } from './audio.js';
export { default as nullSink } from './null-sink.js';
export { default as timerDriver } from './timer-driver.js';
export { default as videoSource } from './video.js';

/** The plugins' modules, for `exportNode` in a program that would rather not have them found by factory name. */
export const testsrcPlugins = {
  /** `testsrc.audio` */
  audio: new URL('audio.js', import.meta.url),
  /** `testsrc.video` */
  video: new URL('video.js', import.meta.url),
  /** `testsrc.null-sink` */
  nullSink: new URL('null-sink.js', import.meta.url),
  /** `testsrc.timer-driver` */
  timerDriver: new URL('timer-driver.js', import.meta.url),
} as const;
