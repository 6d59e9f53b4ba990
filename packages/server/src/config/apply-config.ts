import type { ConfigModule } from '@pipewire-ts/client';
import { PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
import { openLoopback, type LoopbackEndOptions } from '@pipewire-ts/stream';
import type { Context } from '../core/context.js';
import { isTrue, wordsOf } from '../core/props.js';
import { BUILT_IN_MODULES } from '../factories.js';
import type { Hosting } from '../hosting/hosting.js';
import type { Keeper } from '../hosting/keeper.js';
import { createLink } from '../objects/link-factory.js';
import { Metadata } from '../objects/metadata.js';
import type { ObjectOptions, ServerProps } from '../options.js';
import { shortName, toProps } from './server-config.js';

/** Stock files load it without flags, and no current session manager uses what it offers. */
const OBSOLETE_MODULE = 'session-manager';

const ABSENT = ['ERR_NOT_FOUND', 'ERR_BUSY', 'ERR_PERMISSION_DENIED'];

/** @throws `ERR_INVALID_CONFIG` for a module that the server lacks, unless its flags allow that. */
export function checkModules(
  modules: readonly ConfigModule[],
  warn: (message: string) => void,
): void {
  for (const module of modules) {
    if ([...BUILT_IN_MODULES, 'loopback'].includes(shortName(module.name))) continue;
    const message = `This server has no module ${JSON.stringify(module.name)}.`;
    const optional =
      shortName(module.name) === OBSOLETE_MODULE ||
      ['ifexists', 'nofail'].some((flag) => module.flags.includes(flag));
    if (!optional)
      throw new PipeWireError(
        'ERR_INVALID_CONFIG',
        `${message} Remove it, or give it flags = [ nofail ].`,
      );
    warn(message);
  }
}

export async function createObject(
  context: Context,
  hosting: Hosting,
  { factory, args = {}, flags }: ObjectOptions,
): Promise<void> {
  const props = toProps(args);
  let keeper: Keeper | undefined;
  try {
    if (isTrue(props['node.freewheel']))
      return context.warn(`This server cannot freewheel, and leaves ${props['node.name']} out.`);
    if (factory === 'adapter' || factory === 'spa-node-factory')
      keeper = hosting.keep(() => hosting.node(props));
    else if (factory === 'spa-device-factory') keeper = hosting.keep(() => hosting.device(props));
    else if (factory === 'link-factory') createLink(context, props);
    else if (factory === 'metadata') createMetadata(context, args);
    else throw new Error('There is no such factory.');
    await keeper?.started;
  } catch (cause) {
    const message = `Cannot make an object with ${JSON.stringify(factory)}: ${(cause as Error).message}`;
    if (!flags?.includes?.('nofail'))
      throw new PipeWireError('ERR_INVALID_CONFIG', message, { cause });
    context.warn(message);
    // Its device may yet be plugged in, or let go of.
    const { code, message: reason } = cause as PipeWireError;
    if (ABSENT.includes(code) && !reason.startsWith('No installed package'))
      keeper?.keepTrying(cause as Error);
  }
}

function createMetadata(
  context: Context,
  { 'metadata.values': values = [], ...props }: ServerProps,
): void {
  const metadata = new Metadata(context, toProps(props));
  for (const entry of values as ServerProps[]) {
    const { id = '0', key, type = null, value } = toProps(entry);
    metadata.apply({ subject: Number(id), key, type, value });
  }
}

/** Starts the loopbacks. Their links may have to wait for a session manager, so nothing awaits them. */
export function startLoopbacks(
  context: Context,
  hosting: Hosting,
  modules: readonly ConfigModule[],
): void {
  for (const { args } of modules.filter((module) => shortName(module.name) === 'loopback')) {
    const { 'capture.props': capture, 'playback.props': playback, ...shared } = args;
    const endOf = (own: unknown): LoopbackEndOptions => {
      const props = toProps({
        'node.description': shared['node.description'],
        'audio.position': shared['audio.position'],
        ...(own as ServerProps),
      });
      const positions = wordsOf(props['audio.position']) as ChannelPosition[];
      return {
        props: { 'node.linger': true, ...props },
        ...(positions.length > 0 && { positions }),
      };
    };
    const options = {
      capture: endOf(capture),
      playback: endOf(playback),
      delay: Number(shared['target.delay.sec'] ?? 0),
      timeout: Infinity,
    };
    hosting
      .keep(async () => hosting.watch(await openLoopback(hosting.core, options)))
      .started.catch((error: Error) => context.warn(`A loopback has failed: ${error.message}`));
  }
}
