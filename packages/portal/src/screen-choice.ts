// What the user is asked to share.
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { refuse, type PortalVideoOptions } from './options.js';
import type { Portal, Vardict } from './portal.js';

/** What can be shared. `'virtual'` is a further monitor that exists only for the cast. */
export type SourceType = 'monitor' | 'window' | 'virtual';

/** Whether the pointer is left out, drawn into the picture, or sent beside it as `frame.cursor`. */
export type CursorMode = 'hidden' | 'embedded' | 'metadata';

/** The options of {@link openScreenCast}. */
export interface ScreenCastOptions extends PortalVideoOptions {
  /** What the dialog offers, as far as the desktop can; monitors and windows by default. */
  types?: SourceType | readonly SourceType[];
  /**
   * Lets the user choose several monitors or windows, which become the cast's `sources`. False by
   * default.
   */
  multiple?: boolean;
  /**
   * By default `'embedded'`, or `'hidden'` on a desktop that lacks that. With `'metadata'`, a frame
   * in which only the pointer has moved has no `planes`.
   */
  cursor?: CursorMode;
  /**
   * Asks for a `restoreToken`: with `true`, one that holds until the user revokes it, and with
   * `'process'`, one that holds until this process ends. It is true if you give a token.
   */
  persist?: boolean | 'process';
  /**
   * An earlier cast's token, to share the same sources without a dialog. A stale token brings the
   * dialog back.
   */
  restoreToken?: string;
  /** The window that the dialog belongs to, as `'x11:HEX_ID'` or `'wayland:HANDLE'`. */
  parentWindow?: string;
}

/** In the order of the portal's bits. */
export const SOURCE_TYPES: readonly SourceType[] = ['monitor', 'window', 'virtual'];
const CURSOR_MODES: readonly CursorMode[] = ['hidden', 'embedded', 'metadata'];
const [CURSOR_VERSION, PERSIST_VERSION] = [2, 4];
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

const toBits = <Name>(all: readonly Name[], names: readonly Name[]): number =>
  names.reduce((bits, name) => bits | (1 << all.indexOf(name)), 0);

export function checkChoice(options: ScreenCastOptions): void {
  const { types = 'monitor', multiple = false, cursor = 'hidden', persist = false } = options;
  const list = [types].flat();
  if (list.length === 0 || !list.every((type) => SOURCE_TYPES.includes(type)))
    refuse('types', `one or more of ${SOURCE_TYPES.join(', ')}`, types);
  if (typeof multiple !== 'boolean') refuse('multiple', 'true or false', multiple);
  if (!CURSOR_MODES.includes(cursor)) refuse('cursor', `one of ${CURSOR_MODES.join(', ')}`, cursor);
  if (![true, false, 'process'].includes(persist))
    refuse('persist', "true, false or 'process'", persist);
  for (const name of ['restoreToken', 'parentWindow'] as const) {
    const { [name]: text = '' } = options;
    if (typeof text !== 'string' || text.includes('\0')) refuse(name, 'a string', text);
  }
}

/** The bits of `wanted` that the desktop has. A portal ends the session if it is asked for others. */
function available<Name extends string>(
  what: string,
  all: readonly Name[],
  wanted: readonly Name[],
  bits: unknown,
): number {
  const common = toBits(all, wanted) & Number(bits);
  if (common) return common;
  const offered = all.filter((_, bit) => Number(bits) & (1 << bit)).join(', ') || 'none';
  const message = `This desktop lacks the ${what} ${wanted.join(', ')}. It has: ${offered}.`;
  throw new PipeWireError('ERR_UNSUPPORTED', message);
}

/** The options of the portal's SelectSources. */
export async function selectionFor(portal: Portal, options: ScreenCastOptions): Promise<Vardict> {
  const { types = ['monitor', 'window'], multiple = false, restoreToken = '' } = options;
  const { persist = restoreToken !== '' } = options;
  const typeBits = await portal.property('AvailableSourceTypes');
  const cursorBits =
    portal.version >= CURSOR_VERSION ? Number(await portal.property('AvailableCursorModes')) : 0;
  const cursor =
    options.cursor ?? (cursorBits & toBits(CURSOR_MODES, ['embedded']) ? 'embedded' : 'hidden');
  const persists = portal.version >= PERSIST_VERSION;
  return {
    types: ['u', available('source type', SOURCE_TYPES, [types].flat(), typeBits)],
    multiple: ['b', multiple],
    // Hidden is the portal's default, even where it lists no modes.
    cursor_mode:
      cursor === 'hidden'
        ? undefined
        : ['u', available('cursor mode', CURSOR_MODES, [cursor], cursorBits)],
    persist_mode: persists ? ['u', [false, 'process', true].indexOf(persist)] : undefined,
    // The portal fails on a token that is no UUID, where a stale one only brings the dialog.
    restore_token:
      persists && UUID.test(restoreToken.trim()) ? ['s', restoreToken.trim()] : undefined,
  };
}
