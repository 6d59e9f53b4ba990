// Without a microphone, a session manager gives a capture the monitor of a sink.
import type { Core, Global, Props } from '@pipewire-ts/client';
import { autoconnects } from '../host/adapter-ports.js';
import { globalsOf, isSink, isTrue } from '../host/target.js';

const isMicrophone = ({ props }: Global): boolean =>
  /^Audio\/(Source|Duplex)/.test(props['media.class'] ?? '');

/** Whether a capture with these props and this target gets a monitor only for want of a microphone. */
export function lacksMicrophone(core: Core, props: Props, target: Global | undefined): boolean {
  const wantsMonitor = target ? isSink(target) : isTrue(props['stream.capture.sink']);
  return autoconnects(props) && !wantsMonitor && !globalsOf(core, 'Node').some(isMicrophone);
}

export function warnOfMonitor(sinkName: string): void {
  process.emitWarning(
    `There is no microphone, so the capture records what ${JSON.stringify(sinkName)} plays. Listen for 'targetChange', or pass fallback: false or monitor: true.`,
    'PipeWireWarning',
  );
}
