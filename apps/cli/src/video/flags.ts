// The flags that choose a screen, a camera or another video source.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { RemoteFlags } from '../with-core.js';

export interface SourceFlags extends RemoteFlags {
  camera?: boolean;
  cameraName?: string;
  target?: string;
  only?: 'monitor' | 'window';
  cursor?: boolean;
  remember?: string;
  size?: { width: number; height: number };
}

function parseSize(text: string): SourceFlags['size'] {
  const [, width, height] = /^([1-9]\d*)x([1-9]\d*)$/.exec(text) ?? [];
  if (!width) throw new InvalidArgumentError('It must be like 1280x720.');
  return { width: Number(width), height: Number(height) };
}

export function withSourceFlags(command: Command): Command {
  const ofScreens = (flags: string, help: string): Option =>
    new Option(flags, help).conflicts(['camera', 'cameraName', 'target']);
  return command
    .addOption(ofScreens('--only <type>', 'what the dialog offers').choices(['monitor', 'window']))
    .addOption(ofScreens('--cursor', 'show the pointer'))
    .addOption(
      ofScreens('--remember <file>', 'keep the choice there, so that it is asked only once'),
    )
    .option('--camera', 'the first camera, in place of a screen')
    .addOption(
      new Option('--camera-name <name>', 'the camera of that name or description').implies({
        camera: true,
      }),
    )
    .addOption(
      new Option('--target <node>', 'any video source, without the portal').conflicts([
        'camera',
        'cameraName',
      ]),
    )
    .option('--size <WxH>', 'the size to ask a camera for', parseSize);
}
