import type { PropDeclarations, PropValue } from '@pipewire-ts/spa-node';
import { propInfos, propsParam } from '@pipewire-ts/spa-node/internal';
import type { Param } from '@pipewire-ts/spa-pod';

/** The daemon takes at most 4,096 params for a node, of 1 MiB in all. Each control has a param. */
const [MAX_CONTROLS, MAX_BYTES] = [4000, 1_000_000];
/** What a control's description and value take, besides their texts. */
const BYTES_OF_A_CONTROL = 200;

function thoseThatFit(declared: PropDeclarations): PropDeclarations {
  let bytes = 0;
  const fitting = Object.entries(declared).filter(([name, prop], index) => {
    bytes += BYTES_OF_A_CONTROL + Buffer.byteLength(name + name + (prop.description ?? ''));
    return index < MAX_CONTROLS && bytes <= MAX_BYTES;
  });
  return Object.fromEntries(fitting);
}

/** A group's controls, as the params in which other clients find them. */
export class ShownControls {
  infos: Param<'PropInfo'>[] = [];
  values: Param<'Props'> = {};
  #given?: PropDeclarations;
  #declared: PropDeclarations = {};

  /** Returns whether `infos` are new. Each client that follows a node reads them all again then. */
  update(given: PropDeclarations, values: Record<string, PropValue>): boolean {
    const isNew = given !== this.#given;
    if (isNew) {
      this.#declared = thoseThatFit(given);
      this.infos = propInfos({ declared: this.#declared });
      this.#given = given;
    }
    this.values = propsParam({ declared: this.#declared, values });
    return isNew;
  }
}
