import type { Core, Global, Props, PropsInit } from '@pipewire-ts/client';
import type { VideoNode } from '@pipewire-ts/engine';
import { relaysCapabilities } from '../host/daemon-release.js';
import { FlowSwitch } from '../host/flow-switch.js';
import { LifeCycle } from '../host/life-cycle.js';
import { streamProps } from '../host/node-options.js';
import { infoOf } from '../routing/link-states.js';
import type { Media } from '../routing/media.js';
import { Router } from '../routing/router.js';
import { linkReadiness } from '../routing/settling.js';
import type { TargetOptions } from '../routing/target-options.js';
import { isTrue } from '../routing/target.js';
import { FormatAgreement } from './format-agreement.js';

const TARGET_KINDS = {
  input: {
    name: 'video capture',
    classes: /^(Video\/Source|Stream\/Output\/Video)/,
    device: 'videoSource' as const,
  },
  output: { name: 'video output', classes: /^(Video\/Sink|Stream\/Input\/Video)/ },
};

/** Describes a video stream to its router. `ownProps` replace the usual props of a stream. */
function videoMedia(core: Core, node: VideoNode, ownProps: PropsInit, name?: string): Media {
  const props = async (target: Global | undefined): Promise<PropsInit> => {
    // A stream that is to drive needs a priority only to outrank a target that drives too.
    const rival = node.driverMode && target && (await infoOf(core, target, 'Node'));
    return {
      ...(rival && isTrue(rival.props['node.driver']) && { 'priority.driver': '1' }),
      ...streamProps(core, node.side, 'Video', name),
      ...ownProps,
    };
  };
  return { kind: TARGET_KINDS[node.side], props };
}

/** Builds the parts that video capture and output have in common, and opens the stream with them. */
export class VideoParts<Node extends VideoNode = VideoNode> {
  readonly life: LifeCycle<Node>;
  readonly flow: FlowSwitch;
  readonly router: Router;
  readonly format: FormatAgreement;

  constructor(core: Core, node: Node, options: TargetOptions, ownProps: PropsInit = {}) {
    this.life = new LifeCycle(core, node);
    this.flow = new FlowSwitch(this.life);
    this.router = new Router(this.life, videoMedia(core, node, ownProps, options.name), options);
    this.format = new FormatAgreement(this.life, this.router);
    node.prependListener('update', () => this.#holdBackForDmaBufs());
  }

  /**
   * Enters the graph, and resolves once the stream is ready. A failure closes the stream.
   * @param prepareFor - Learns what it needs about the target, each time before the node enters a
   * graph.
   */
  open(prepareFor?: (target: Global | undefined) => Promise<void>): Promise<void> {
    const { life, router, format } = this;
    const describe = async (): Promise<Props> => {
      // An older daemon will never tell a peer's capability, so the stream assumes none.
      if (!relaysCapabilities(life.core)) life.node.port.dmaBuf?.setPeers([{}]);
      this.#holdBackForDmaBufs();
      const props = await router.describe();
      await prepareFor?.(router.target);
      return props;
    };
    const join = async (): Promise<void> => {
      await life.enter(describe);
      await router.start();
    };
    const linked = linkReadiness(life, router);
    const wait = (): Promise<void> => format.unlessMismatched(linked.wait());
    return life.open(router.options, join, { ...linked, wait });
  }

  /** Until the peer's capability is known, a link must not settle for the minimal formats. */
  #holdBackForDmaBufs(): void {
    this.flow.holdBack(this.life.node.port.dmaBuf?.ready === false);
  }
}
