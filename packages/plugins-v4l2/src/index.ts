/** The plugins' modules, for a program that would rather not have them found by factory name. */
export const v4l2Plugins = {
  /** `v4l2.monitor`, for `exportMonitor`. It takes no arguments. */
  monitor: new URL('monitor.js', import.meta.url),
  /** `v4l2.device`, for `exportDevice`. It takes the arguments of its source. */
  device: new URL('device.js', import.meta.url),
  /** `v4l2.source`, for `exportNode`. It takes `path` and, to offer only one format, `fourcc`. */
  source: new URL('source.js', import.meta.url),
} as const;
