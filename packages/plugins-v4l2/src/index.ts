/**
 * The URLs of the camera plugins. Each plugin also has a factory name, which works in place of the URL.
 *
 * @example
 * ```ts
 * await exportNode(core, v4l2Plugins.source, { name: 'camera', args: { path: '/dev/video0' } });
 * ```
 */
export const v4l2Plugins = {
  /** `v4l2.monitor`, for `exportMonitor`: adds each camera as it appears. It takes no arguments. */
  monitor: new URL('monitor.js', import.meta.url),
  /** `v4l2.device`, for `exportDevice`: a device with one source, and with the arguments of `source`. */
  device: new URL('device.js', import.meta.url),
  /**
   * `v4l2.source`, for `exportNode`: the video of one camera. It takes `path` (`/dev/video0` by
   * default) and, to offer only one format, a `fourcc` such as `'YUYV'`.
   */
  source: new URL('source.js', import.meta.url),
} as const;
