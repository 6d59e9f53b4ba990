export { listCameras, openCamera, type CameraInfo, type CameraOptions } from './camera.js';
export type { PortalOptions, PortalVideoOptions } from './options.js';
export { openScreenCast, type ScreenCast, type ScreenCastEvents } from './screen-cast.js';
export type { CursorMode, ScreenCastOptions, SourceType } from './screen-choice.js';
export type { ScreenCastSource } from './screen-source.js';
