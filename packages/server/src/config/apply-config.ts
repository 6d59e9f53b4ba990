import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Context } from '../core/context.js';
import { isTrue } from '../core/props.js';
import type { Hosting } from '../hosting/hosting.js';
import type { Keeper } from '../hosting/keeper.js';
import { createLink } from '../objects/link-factory.js';
import { Metadata } from '../objects/metadata.js';
import type { ObjectOptions, ServerProps } from '../options.js';
import { toProps } from './server-config.js';

const ABSENT = ['ERR_NOT_FOUND', 'ERR_BUSY', 'ERR_PERMISSION_DENIED'];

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
      keeper = hosting.keep(() => hosting.node(props, props['node.worker']));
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
