import { decodePod, encodePod, PipeWireError, type Pod } from '@pipewire-ts/spa-pod';
import { padded } from '@pipewire-ts/spa-pod/internal';
import { FieldReader, id, long, ProtocolError, struct } from './wire.js';

export const HEADER_BYTES = 16;
const MAX_BODY_BYTES = 0xffffff;
/** libpipewire receives no more with one call, and needs a message's fds with its header. */
const MAX_SENT_FDS = 28;
const GENERATION_FOOTER = 0;
const EMPTY_HEADER = new Uint8Array(HEADER_BYTES);

/** A method call or an event, as it crosses the socket. */
export interface Message {
  /** The object that the message is for or from, by its id within the connection. */
  id: number;
  /** Which method or event of the object's interface this is, from 0 to 255. */
  opcode: number;
  /** Counts the messages of one direction, modulo 2^30. */
  seq: number;
  /** The arguments, as a struct. A {@link MessageTable} encodes and decodes them. */
  payload: Pod;
  /** The file descriptors that the payload names by index. At most 28 can be sent. */
  fds: readonly number[];
  /** From the footer: the newest state of the registry that the sender knows. */
  generation?: number;
}

export function encodeFrame(message: Message): Uint8Array {
  const parts = [EMPTY_HEADER, encodePod(message.payload)];
  if (message.generation !== undefined) {
    const fields: Pod[] = [];
    id.write(GENERATION_FOOTER, fields, []);
    struct(long).write(message.generation, fields, []);
    parts.push(encodePod({ type: 'Struct', fields }));
  }
  const frame = Buffer.concat(parts);
  const size = frame.length - HEADER_BYTES;
  if (size > MAX_BODY_BYTES || message.fds.length > MAX_SENT_FDS) {
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `A message holds at most ${MAX_BODY_BYTES} bytes and ${MAX_SENT_FDS} fds, not ${size} and ${message.fds.length}.`,
    );
  }
  frame.writeUInt32LE(message.id, 0);
  frame.writeUIntLE(size, 4, 3);
  frame.writeUInt8(message.opcode, 7);
  frame.writeUInt32LE(message.seq, 8);
  frame.writeUInt32LE(message.fds.length, 12);
  return frame;
}

/** How many bytes and fds the frame whose header is at `at` takes in all. */
export function measureFrame(bytes: Buffer, at: number): { length: number; fdCount: number } {
  return {
    length: HEADER_BYTES + bytes.readUIntLE(at + 4, 3),
    fdCount: bytes.readUInt32LE(at + 12),
  };
}

export function decodeFrame(frame: Buffer, fds: readonly number[]): Message {
  const payload = decodePod(frame.subarray(HEADER_BYTES));
  const footer = HEADER_BYTES + 8 + padded(frame.readUInt32LE(HEADER_BYTES));
  const generation =
    footer < frame.length ? readGeneration(decodePod(frame.subarray(footer))) : undefined;
  return {
    id: frame.readUInt32LE(0),
    opcode: frame[7],
    seq: frame.readUInt32LE(8),
    payload,
    fds,
    generation,
  };
}

function readGeneration(footer: Pod): number | undefined {
  if (footer.type !== 'Struct')
    throw new ProtocolError(`Expected a Struct as footer, got ${footer.type}.`);
  for (const reader = new FieldReader(footer.fields, []); !reader.done; reader.next()) {
    if (id.read(reader) === GENERATION_FOOTER) return struct(long).read(reader);
  }
  return undefined;
}
