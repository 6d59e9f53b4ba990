import type { Core, Graph, PipeWireError } from '@pipewire-ts/client';
import type { Finding } from './finding.js';

const SESSION_MANAGER = /^(WirePlumber|pipewire-media-session)/i;

export function checkDaemon({ info }: Core): Finding {
  const { name, version, props } = info;
  const [rate, quantum] = [props['default.clock.rate'], props['default.clock.quantum']];
  const clock = rate && quantum ? `, ${quantum} frames a cycle at ${rate} Hz by default` : '';
  return { subject: 'daemon', verdict: 'ok', detail: `PipeWire ${version} as ${name}${clock}` };
}

export function explainNoDaemon({ code, message }: PipeWireError): Finding {
  return { subject: 'daemon', verdict: 'fail', detail: message, remedy: daemonRemedy(code) };
}

function daemonRemedy(code: string): string[] {
  if (code !== 'ERR_NO_DAEMON')
    return [
      'Restart it: systemctl --user restart pipewire',
      'See what went wrong: journalctl --user -u pipewire',
    ];
  const { XDG_RUNTIME_DIR, PIPEWIRE_RUNTIME_DIR, PIPEWIRE_REMOTE } = process.env;
  return [
    ...(XDG_RUNTIME_DIR || PIPEWIRE_RUNTIME_DIR
      ? []
      : [
          'XDG_RUNTIME_DIR is not set, as under sudo or cron: export XDG_RUNTIME_DIR=/run/user/UID',
        ]),
    ...(PIPEWIRE_REMOTE ? [`Check PIPEWIRE_REMOTE, which is ${PIPEWIRE_REMOTE}.`] : []),
    'Install the package pipewire, and start it: systemctl --user enable --now pipewire.socket',
  ];
}

export function checkSessionManager(graph: Graph): Finding {
  const subject = 'session manager';
  const manager = [...graph.clients.values()].find(({ props }) =>
    SESSION_MANAGER.test(props['application.name'] ?? ''),
  );
  if (manager) return { subject, verdict: 'ok', detail: manager.props['application.name'] };
  return {
    subject,
    verdict: 'fail',
    detail: 'none is connected, so nothing finds devices or links streams',
    remedy: [
      'Install the package wireplumber, and start it: systemctl --user enable --now wireplumber',
    ],
  };
}
