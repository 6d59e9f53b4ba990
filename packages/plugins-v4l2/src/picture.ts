// Sets a device's format, and finds the negotiated picture in the driver's buffers.
import { v4l2Calls, type V4l2Format } from '@pipewire-ts/native-core';
import { planeLayout, type PlaneLayout, type VideoInfo } from '@pipewire-ts/spa-node';
import { defaultOf } from '@pipewire-ts/spa-pod';
import type { DeviceFile } from './device-file.js';
import { fourccName, isCompressed } from './fourcc.js';
import { stepUp, type Mode } from './modes.js';

/** A plane within the data of one of a buffer's blocks. */
export interface Plane extends PlaneLayout {
  block: number;
}

/** Drivers round to alignments that they do not list, up to about this. */
const MAX_ALIGNMENT = 256;

/** The least format that holds the picture. Some drivers round a size down, so this asks for more. */
function setFormat(file: DeviceFile, mode: Mode, info: VideoInfo): V4l2Format {
  const ask = (width: number, height: number): V4l2Format =>
    v4l2Calls().setFormat(
      file.fd,
      file.identity.multiplanar,
      mode.fourcc,
      stepUp(mode.width, width),
      stepUp(mode.height, height),
    );
  let { width, height } = info;
  let given = ask(width, height);
  const isShort = (): boolean => given.width < info.width || given.height < info.height;
  for (let more = 1; more <= MAX_ALIGNMENT && isShort(); more *= 2) {
    if (given.width < info.width) width = info.width + more;
    if (given.height < info.height) height = info.height + more;
    given = ask(width, height);
  }
  const isExact = given.width === info.width && given.height === info.height;
  if (given.fourcc !== mode.fourcc || isShort() || (isCompressed(info.format) && !isExact)) {
    throw file.unsupported(
      `was asked for ${fourccName(mode.fourcc)} at ${info.width}x${info.height}, but gives ${fourccName(given.fourcc)} at ${given.width}x${given.height}`,
    );
  }
  if (given.splitsFields)
    throw file.unsupported('gives one field after the other, not whole frames');
  return given;
}

/** Sets the format and rate, and gives the planes of the picture: none if it is compressed. */
export function configure(file: DeviceFile, mode: Mode, info: VideoInfo): Plane[] {
  const { strides, height } = setFormat(file, mode, info);
  const rate = defaultOf(info.details.framerate);
  if (rate?.num) v4l2Calls().setRate(file.fd, file.identity.multiplanar, rate.num, rate.denom);
  if (isCompressed(info.format)) return [];

  const wanted = planeLayout(info.format, info.width, info.height, 1).planes;
  if (strides.length > 1)
    return wanted.map((plane, block) => ({ ...plane, block, offset: 0, stride: strides[block] }));
  // Within one block, the strides are in the proportion of the rows of an even width.
  const shapes = planeLayout(info.format, 2, height, 1).planes;
  let end = 0;
  return wanted.map((plane, i) => {
    const stride = Math.floor(
      ((strides[0] || wanted[0].rowBytes) * shapes[i].rowBytes) / shapes[0].rowBytes,
    );
    const offset = end;
    end += stride * shapes[i].rows;
    return { ...plane, block: 0, offset, stride };
  });
}
