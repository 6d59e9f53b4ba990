import { dmaBufSupport, DrmDevice } from '@pipewire-ts/drm';
import { defineNode } from '@pipewire-ts/spa-node';
import { gpu, madeUp } from './made-up.js';

/**
 * A video `source`, `sink` or `filter`, by `args.role`. A sink tells of each frame, a filter inverts
 * it, and a source fills it with 42. `device` is a real one; others are made up. With `manual`, the
 * last frame's point is signalled on a message. With `counts`, a source tells of each cycle,
 * and with `fenced` it gives each frame a sync file.
 */
export default defineNode({
  name: 'gpu-plugin',
  create(host) {
    const { role, device, refuses, ownImport, ...options } = host.args;
    const more = {
      ...options,
      import: ownImport
        ? ({ deviceId, planes }) => {
            if (deviceId === refuses) throw new Error('No');
            return `texture on ${deviceId} with rows of ${planes[0].stride}`;
          }
        : undefined,
      onFallback: (error) => host.postMessage({ fallback: error.code ?? error.message }),
    };
    const dmaBuf = device
      ? dmaBufSupport({ devices: [device], ...more })
      : madeUp([gpu(200), gpu(201)], [0n], more).dmaBuf;
    const formats = [{ format: 'RGBA', width: 16, height: 8 }];
    const port = { kind: 'video', formats, buffers: 4, dmaBuf };
    if (role !== 'source') host.addPort('input', 'in', port);
    if (role !== 'sink') host.addPort('output', 'out', port);
    if (role === 'source') host.setNodeProps({ 'media.class': 'Video/Source' });

    const timeline = host.args.fenced && DrmDevice.open(device).createTimeline();
    timeline?.signal(1n);
    const syncFile = timeline?.exportSyncFile(1n);
    let held;
    const roles = {
      source({ outputs }) {
        const frame = outputs.out.begin();
        if (!frame) return host.args.counts && host.postMessage('starved');
        const { data } = frame.planes[0];
        data.fill(host.args.manual ? 1 : 42);
        if (host.args.counts) host.postMessage('sent');
        frame.fence = syncFile;
        if (!host.args.manual) return;
        frame.fence = 'manual';
        held = () => (data.fill(42), frame.sync.acquire.timeline.signal(frame.sync.acquire.point));
      },
      sink({ inputs }) {
        const { frame } = inputs.in;
        if (!frame) return;
        const { memory, resource, info, planes, sync } = frame;
        const drawn = sync?.acquire.timeline.isSignalled(sync.acquire.point);
        const pixels = ownImport && !options.cpuAccess ? undefined : [...planes[0].data];
        host.postMessage({
          memory,
          resource: ownImport && resource,
          device: info.deviceId,
          pixels,
          drawn,
        });
        if (!host.args.manual) return;
        frame.fence = 'manual';
        held = () => sync.release.timeline.signal(sync.release.point);
      },
      filter({ inputs, outputs }) {
        const frame = inputs.in.frame && outputs.out.begin();
        const source = inputs.in.frame?.planes[0].data;
        frame?.planes[0].data.set(source.map((byte) => ~byte));
      },
    };
    return {
      process: roles[role],
      message: (word) => (word === 'ping' ? host.postMessage('pong') : held()),
    };
  },
});
