export { default as audioSource } from './audio.js';
export { default as nullSink } from './null-sink.js';
export { default as timerDriver } from './timer-driver.js';
export { default as videoSource } from './video.js';

/**
 * The URLs of the test plugins, for `exportNode`. Each plugin also has a factory name, which works in
 * place of the URL.
 *
 * @example
 * ```ts
 * const tone = await exportNode(core, testsrcPlugins.audio, { args: { channels: 1 } });
 * await tone.setProps({ frequency: 1000 });
 * ```
 */
export const testsrcPlugins = {
  /** `testsrc.audio`: a source of a sine, a square wave or noise. See {@link audioSource}. */
  audio: new URL('audio.js', import.meta.url),
  /** `testsrc.video`: a source of test pictures. See {@link videoSource}. */
  video: new URL('video.js', import.meta.url),
  /** `testsrc.null-sink`: a sink that drops its audio. See {@link nullSink}. */
  nullSink: new URL('null-sink.js', import.meta.url),
  /** `testsrc.timer-driver`: a clock with no ports. See {@link timerDriver}. */
  timerDriver: new URL('timer-driver.js', import.meta.url),
} as const;
