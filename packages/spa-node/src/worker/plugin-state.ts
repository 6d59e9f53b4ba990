import type { Param } from '@pipewire-ts/spa-pod';
import type { NodeDefinition, OwnParamName } from '../plugin/node-types.js';
import type { PropDeclarations, PropValue } from '../plugin/prop-types.js';
import type { PortState, ProcessLatency, Report } from './messages.js';

/**
 * The host's copy of all that a running plugin has reported: its ports, props, params and latency.
 */
export class PluginState {
  name = '';
  description?: string;
  driver?: NodeDefinition['driver'];
  /** Whether the plugin has `allocateBuffers`. */
  bringsBuffers = false;
  /** The ports by slot, oldest first. */
  readonly ports = new Map<number, PortState>();
  declared: PropDeclarations = {};
  values: Record<string, PropValue> = {};
  nodeProps: Record<string, string> = {};
  readonly params = new Map<OwnParamName, readonly Param<OwnParamName>[]>();
  latency: ProcessLatency = {};
  gains?: readonly number[];

  get pcmPort(): PortState | undefined {
    return [...this.ports.values()].find(({ details }) => details.kind === 'pcm');
  }

  apply(report: Report): void {
    switch (report.type) {
      case 'ready':
        ({
          name: this.name,
          description: this.description,
          driver: this.driver,
          bringsBuffers: this.bringsBuffers,
        } = report);
        break;
      case 'port':
        this.ports.set(report.port.slot, report.port);
        break;
      case 'portRemoved':
        this.ports.delete(report.slot);
        break;
      case 'props':
        this.declared = { ...this.declared, ...report.declared };
        this.values = { ...this.values, ...report.values };
        break;
      case 'nodeProps':
        this.nodeProps = { ...this.nodeProps, ...report.props };
        break;
      case 'param':
        this.params.set(report.name, report.values);
        break;
      case 'gains':
        this.gains = report.gains;
        break;
      case 'latency':
        this.latency = report.latency;
    }
  }
}
