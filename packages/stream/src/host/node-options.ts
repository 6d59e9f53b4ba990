import type { Core, Props, PropsInit, WaitOptions } from '@pipewire-ts/client';
import { invalidArgument, toProps } from '@pipewire-ts/client/internal';
import type { DriverMode } from '@pipewire-ts/spa-node';
import type { Direction } from '@pipewire-ts/spa-pod';

/** The options of every node. `timeout` and `signal` apply only to opening the node. */
export interface NodeOptions extends WaitOptions {
  /** The node's `node.name`, by which others find it. A stream's default is the application's name. */
  name?: string;
  /** The name that mixers and patchbays show. */
  description?: string;
  /**
   * Lets the node drive the nodes that it is linked to: from a timer, or one cycle for each call
   * of `trigger`. A linked sound card drives instead, unless the node's prop `priority.driver` is
   * higher than the card's. By default the node follows another driver.
   */
  driver?: DriverMode;
  /** More properties for the node. They win over the properties that other options set. */
  props?: PropsInit;
}

export function checkNodeOptions(options: NodeOptions, needed = 'an object'): void {
  if (typeof options !== 'object' || !options) throw invalidArgument('options', needed, options);
  checkChoice('driver', options.driver, ['timer', 'demand']);
  // `openCapture` takes these out before it comes here.
  for (const name of ['echoCancel', 'noiseSuppression']) {
    const value: unknown = Reflect.get(options, name);
    if (value) throw invalidArgument(name, 'left out, as only openCapture has that option', value);
  }
}

/** Allows undefined, as `checkBoolean` and `checkSeconds` do. */
export function checkChoice(
  name: string,
  value: string | undefined,
  choices: readonly string[],
): void {
  if (value !== undefined && !choices.includes(value))
    throw invalidArgument(name, `one of ${choices.join(', ')}`, value);
}

export function checkBoolean(name: string, value: boolean | undefined): void {
  if (value !== undefined && typeof value !== 'boolean')
    throw invalidArgument(name, 'true or false', value);
}

export function checkSeconds(name: string, value: number | undefined, max: number): void {
  if (value === undefined || (typeof value === 'number' && value > 0 && value <= max)) return;
  throw invalidArgument(name, `above 0 and at most ${max} seconds`, value);
}

export function checkInteger(name: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max)
    throw invalidArgument(name, `an integer from ${min} to ${max}`, value);
}

/** Lays the options' props over a node's defaults. */
export function nodeProps(defaults: PropsInit, options: NodeOptions): Props {
  // The daemon also lends a driver that has a priority to unrelated nodes that lack a driver.
  // Their sound would then run at a video's frame rate.
  const hasPriority = options.driver && defaults['media.type'] !== 'Video';
  return {
    // Without this prop, a group of linked nodes that holds no device never runs.
    'node.want-driver': 'true',
    ...(options.driver && { 'node.driver': 'true' }),
    ...(hasPriority && { 'priority.driver': '1' }),
    ...toProps(defaults),
    ...toProps({ 'node.name': options.name, 'node.description': options.description }),
    ...toProps(options.props ?? {}),
  };
}

/** The default props of every stream. `side` is the direction of the stream's ports. */
export function streamProps(
  core: Core,
  side: Direction,
  mediaType: 'Audio' | 'Midi' | 'Video',
  name?: string,
): PropsInit {
  const sends = side === 'output';
  const application = core.props['application.name'];
  return {
    'node.name': application,
    'application.name': application,
    'media.name': name ?? application,
    'media.type': mediaType,
    'media.category': sends ? 'Playback' : 'Capture',
    'media.class': `Stream/${sends ? 'Output' : 'Input'}/${mediaType}`,
  };
}
