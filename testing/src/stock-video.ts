// The other end of a video test: GStreamer.
import { existsSync, readFileSync, statSync } from 'node:fs';
import type { Child } from './child.js';
import type { Daemon } from './daemon.js';
import { scratchFile } from './stock-audio.js';
import { waitFor } from './wait-for.js';

export function gstLaunch(daemon: Daemon, pipeline: string): Child {
  return daemon.spawn('gst-launch-1.0', ...pipeline.trim().split(/\s+/));
}

/** What a pipeline gives, once it has ended. */
export async function gstBytes(daemon: Daemon, pipeline: string): Promise<Buffer> {
  const file = scratchFile(daemon, 'raw');
  await gstLaunch(daemon, `${pipeline} ! filesink location=${file}`).output();
  return readFileSync(file);
}

/** Offers a pipeline's video as a source of the given name. `moreProps` are `,key=value` each. */
export async function gstProvide(
  daemon: Daemon,
  name: string,
  pipeline: string,
  moreProps = '',
): Promise<Child> {
  const props = `props,node.name=${name},media.class=Video/Source${moreProps}`;
  // After a pause the sink would send its late frames in a burst, run out of buffers, and stop for
  // good. That of 0.3.65 survives a burst, but never gets back the buffer of a frame that it drops.
  const dropLate = daemon.release.name === '0.3.65' ? '' : 'max-lateness=20000000';
  const child = gstLaunch(
    daemon,
    `${pipeline} ! pipewiresink mode=provide ${dropLate} stream-properties=${props}`,
  );
  await waitFor(`${name} to have a port`, async () => {
    if (child.process.exitCode !== null) throw new Error(child.stderr);
    return (await daemon.run('pw-link', '-o')).includes(`${name}:`);
  });
  return child;
}

/** Records a video source through `filters`. The result waits for `size` bytes and gives all, and stops unless it is to go on. */
export function gstRecord(
  daemon: Daemon,
  target: string,
  filters = 'video/x-raw',
): (size: number, goOn?: boolean) => Promise<Buffer> {
  const file = scratchFile(daemon, 'raw');
  const child = gstLaunch(
    daemon,
    // A live source can hang on 1.4, and its sink would drop what is late.
    `pipewiresrc target-object=${target} stream-properties=props,stream.is-live=false,media.type=Video
      ! ${filters} ! filesink sync=false buffer-mode=unbuffered location=${file}`,
  );
  return async (size, goOn) => {
    await waitFor(`${size} bytes of video`, () => {
      if (child.process.exitCode !== null) throw new Error(child.stderr);
      return existsSync(file) && statSync(file).size >= size;
    });
    if (!goOn) await child.stop();
    return readFileSync(file);
  };
}
