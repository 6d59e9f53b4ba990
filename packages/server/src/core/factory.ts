import {
  FactoryInterface,
  ModuleInterface,
  type Interface,
  type Props,
} from '@pipewire-ts/protocol';
import type { Context } from './context.js';
import { Global } from './global.js';
import { filterProps } from './props.js';
import type { Resource } from './resource.js';
import { OWNED_KEYS } from './sponsor.js';

/** A part of the server, under the name of the PipeWire module that it stands for. */
export class Module extends Global<typeof ModuleInterface> {
  override readonly removable = false;

  constructor(
    context: Context,
    private readonly name: string,
  ) {
    super(context, ModuleInterface, { 'module.name': name });
    this.register();
  }

  protected serve(resource: Resource<typeof ModuleInterface>): void {
    resource.describe(() => ({
      id: this.id,
      name: this.name,
      filename: 'built-in',
      args: null,
      changeMask: 1,
      props: this.props,
    }));
  }
}

/** Makes objects of one kind for clients. */
export class Factory extends Global<typeof FactoryInterface> {
  override readonly removable = false;

  constructor(
    module: Module,
    readonly name: string,
    readonly product: Interface,
    private readonly make: (resource: Resource, props: Props) => void | Promise<void>,
  ) {
    super(module.context, FactoryInterface, {
      'module.id': `${module.id}`,
      'factory.name': name,
      'factory.type.name': product.type,
      'factory.type.version': `${product.version}`,
    });
    this.register();
  }

  create(resource: Resource, props: Props): void | Promise<void> {
    const own = resource.client.internal
      ? props
      : filterProps(props, (key) => !OWNED_KEYS.test(key));
    return this.make(resource, { ...own, 'factory.id': `${this.id}` });
  }

  protected serve(resource: Resource<typeof FactoryInterface>): void {
    const { type, version } = this.product;
    resource.describe(() => ({
      id: this.id,
      name: this.name,
      type,
      version,
      changeMask: 1,
      props: this.props,
    }));
  }
}
