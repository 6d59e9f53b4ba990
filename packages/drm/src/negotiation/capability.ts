// How ports tell each other that they negotiate devices, and which ones a producer has.
import { parseSpaJson } from '@pipewire-ts/spa-pod';

const NEGOTIATION = 'pipewire.device-id-negotiation';
const DEVICE_IDS = 'pipewire.device-ids';
const ID_BYTES = 8;

export interface PeerCapability {
  negotiates: boolean;
  /** It uses the encoding of the releases before 1.6.0, and so may not understand ours. */
  early: boolean;
  /** Absent if it names none. */
  devices?: bigint[];
}

export function deviceIdBytes(id: bigint): Buffer {
  const bytes = Buffer.alloc(ID_BYTES);
  bytes.writeBigUInt64LE(id);
  return bytes;
}

export function writeCapability(devices?: readonly bigint[]): Record<string, string> {
  const ids = devices?.map((id) => deviceIdBytes(id).toString('hex'));
  return {
    [NEGOTIATION]: '1',
    ...(ids && { [DEVICE_IDS]: JSON.stringify({ 'available-devices': ids }) }),
  };
}

/** A list that cannot be read counts as none. */
export function readCapability(props: Record<string, string>): PeerCapability {
  const early = props[NEGOTIATION] === 'true';
  const negotiates = early || parseInt(props[NEGOTIATION]) >= 1;
  return { negotiates, early, devices: negotiates ? readDevices(props[DEVICE_IDS]) : undefined };
}

function readDevices(text: string | undefined): bigint[] | undefined {
  try {
    const json = parseSpaJson(text ?? '{}') as Record<string, unknown> | unknown[];
    const names = (Array.isArray(json) ? json : json['available-devices']) as unknown[] | undefined;
    return names
      ?.map((name) => Buffer.from(String(name), Array.isArray(json) ? 'base64' : 'hex'))
      .filter((bytes) => bytes.length === ID_BYTES)
      .map((bytes) => bytes.readBigUInt64LE());
  } catch {
    return undefined;
  }
}
