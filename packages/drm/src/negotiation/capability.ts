// How ports tell each other that they negotiate devices, and which ones a producer has.
import { parseSpaJson } from '@pipewire-ts/spa-pod';

const NEGOTIATION = 'pipewire.device-id-negotiation';
const DEVICE_IDS = 'pipewire.device-ids';
const AVAILABLE = 'available-devices';
const ID_BYTES = 8;

export interface PeerCapability {
  /** Whether it says so. It may still name no device in its formats. */
  negotiates: boolean;
  /** The only devices that it can use. Absent if it names none. */
  devices?: bigint[];
  /** Those that it lists under the misspelt key of GNOME 51, which rule out no other. */
  likely?: bigint[];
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
    ...(ids && { [DEVICE_IDS]: JSON.stringify({ [AVAILABLE]: ids }) }),
  };
}

/** It takes the encoding of the releases before 1.6.0 too. A list that cannot be read counts as none. */
export function readCapability(props: Record<string, string>): PeerCapability {
  const negotiates = props[NEGOTIATION] === 'true' || parseInt(props[NEGOTIATION]) >= 1;
  if (!negotiates) return { negotiates };
  try {
    const json = parseSpaJson(props[DEVICE_IDS] ?? '{}') as Record<string, unknown> | unknown[];
    if (Array.isArray(json)) return { negotiates, devices: readIds(json, 'base64') };
    const [devices, likely] = [AVAILABLE, `${AVAILABLE}:`].map((key) => readIds(json[key], 'hex'));
    return { negotiates, devices, likely };
  } catch {
    return { negotiates };
  }
}

function readIds(names: unknown, encoding: 'base64' | 'hex'): bigint[] | undefined {
  const ids = (Array.isArray(names) ? names : [])
    .map((name) => Buffer.from(String(name), encoding))
    .filter((bytes) => bytes.length === ID_BYTES)
    .map((bytes) => bytes.readBigUInt64LE());
  return ids.length > 0 ? ids : undefined;
}
