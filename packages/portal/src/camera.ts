import type { Core, Global, Props } from '@pipewire-ts/client';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { checkVideoOptions, openVideoCapture, type VideoCapture } from '@pipewire-ts/stream';
import { checkLimits, refuse, type PortalOptions, type PortalVideoOptions } from './options.js';
import { Portal } from './portal.js';

/** A camera that the portal offers. */
export interface CameraInfo {
  /** The camera's `node.name`, by which {@link openCamera} can open the camera later. */
  name: string;
  /** A name to show to people. */
  description: string;
  /** The properties of the camera's node. */
  props: Props;
}

/** The options of {@link openCamera}. */
export interface CameraOptions extends PortalVideoOptions {
  /**
   * A camera from {@link listCameras}, or a camera's name or description. By default, the first in
   * the list.
   */
  camera?: CameraInfo | string;
}

function camerasOn(core: Core): CameraInfo[] {
  const isCamera = ({ type, props }: Global): boolean =>
    type === 'Node' && props['media.class'] === 'Video/Source' && props['media.role'] === 'Camera';
  const rank = ({ props }: Global): number => Number(props['priority.session']) || 0;
  return [...core.registry.globals.values()]
    .filter(isCamera)
    .sort((a, b) => rank(b) - rank(a))
    .map(({ props }) => {
      const name = props['node.name'] ?? props['object.serial'];
      return { name, description: props['node.description'] ?? name, props };
    });
}

/** Asks for access, and gives a connection on which the cameras can be seen. */
async function connectToCameras(limits: PortalOptions): Promise<Core> {
  const portal = await Portal.open('Camera', limits);
  let core: Core | undefined;
  try {
    await portal.request('AccessCamera', [''], {}, { asksUser: true });
    core = await portal.openRemote(['']);
    // The session manager lets the connection see its own client along with the cameras.
    if (core.registry.globals.has(core.client.info.id) || camerasOn(core).length > 0) return core;
    const message =
      'The session manager has not granted access to the cameras. Is WirePlumber running?';
    throw new PipeWireError('ERR_TIMEOUT', message);
  } catch (cause) {
    await core?.close();
    // This portal reports every refusal as a cancelled dialog, even one that was stored long ago.
    if ((cause as PipeWireError | undefined)?.code !== 'ERR_CANCELLED') throw cause;
    const remedy = "The user can allow it in the desktop's privacy settings.";
    throw new PipeWireError('ERR_DENIED', `Access to cameras is denied. ${remedy}`, { cause });
  } finally {
    portal.close();
  }
}

function choose(cameras: CameraInfo[], wanted: CameraOptions['camera']): CameraInfo {
  const name = typeof wanted === 'object' ? wanted.name : wanted;
  // Two cameras can share a name.
  const serial = typeof wanted === 'object' ? wanted.props?.['object.serial'] : undefined;
  const named = cameras.filter((camera) => name === undefined || camera.name === name);
  const found =
    named.find(({ props }) => props['object.serial'] === serial) ??
    named.at(0) ??
    cameras.find(({ description }) => description === name);
  if (found) return found;
  const known = cameras.map((camera) => JSON.stringify(camera.name)).join(', ') || 'none';
  const which = name === undefined ? '.' : ` ${JSON.stringify(name)}. There are: ${known}.`;
  throw new PipeWireError('ERR_NOT_FOUND', `There is no camera${which}`);
}

/**
 * The cameras, the session's favourite first. The desktop may ask the user for access.
 * @throws `ERR_NO_PORTAL` on a desktop without the portal, or `ERR_DENIED`.
 * @example
 * ```ts
 * for (const { name, description } of await listCameras()) console.log(name, description);
 * ```
 */
export async function listCameras(options: PortalOptions = {}): Promise<CameraInfo[]> {
  checkLimits(options);
  const core = await connectToCameras(options);
  const cameras = camerasOn(core);
  await core.close();
  return cameras;
}

/**
 * Opens a camera, and resolves once it runs. The desktop may ask the user for access. If the
 * camera is unplugged, the loop throws a `TargetGoneError`.
 * @throws `ERR_NO_PORTAL` on a desktop without the portal, `ERR_DENIED`, or `ERR_NOT_FOUND`.
 * @example
 * ```ts
 * for await (const frame of await openCamera({ width: 1280, height: 720 })) show(frame.toRgba());
 * ```
 */
export async function openCamera(options: CameraOptions = {}): Promise<VideoCapture> {
  checkLimits(options);
  checkVideoOptions(options);
  const { camera = '' } = options;
  if (typeof camera !== 'string' && typeof camera?.name !== 'string')
    refuse('camera', 'a name, or one from listCameras()', camera);
  const core = await connectToCameras(options);
  try {
    const target = choose(camerasOn(core), options.camera).props['object.serial'];
    const stream = await openVideoCapture(core, { ...options, picturesOnly: true, target });
    return stream.once('close', () => void core.close());
  } catch (error) {
    await core.close();
    throw error;
  }
}
