import { v4l2Calls, type V4l2Control } from '@pipewire-ts/native-core';
import type { NodeHost, PropDeclaration, PropDetails, PropValue } from '@pipewire-ts/spa-node';
import { ControlQueries, FAULT } from './control-queries.js';
import type { DeviceFile } from './device-file.js';

/** The controls that PipeWire has a prop for. */
export const STANDARD_IDS: Record<number, PropDetails['id']> = {
  0x980900: 'brightness',
  0x980901: 'contrast',
  0x980902: 'saturation',
  0x980903: 'hue',
  0x980910: 'gamma',
  0x980913: 'gain',
  0x98091b: 'sharpness',
  0x9a0902: 'exposure',
};
const MAX_PROPS = 256;
/** A report that cannot be taken would wake the worker for ever. */
const MAX_FAILED_REPORTS = 8;

interface Control extends V4l2Control {
  name: string;
  /** A menu's items by index, which can have gaps. */
  items?: Map<number, string>;
}

function toProp({ kind, min, max, items }: Control, value: number): PropValue {
  if (items) return items.get(value) ?? [...items.values()][0];
  return kind === 'boolean' ? value !== 0 : Math.min(Math.max(value, min), max);
}

function declare(control: Control): PropDeclaration {
  const { id, label, min, max, items } = control;
  const details = { description: label, ...(id in STANDARD_IDS && { id: STANDARD_IDS[id] }) };
  const initial = toProp(control, control.initial);
  if (typeof initial === 'number') return { ...details, default: initial, min, max, integer: true };
  if (typeof initial === 'boolean') return { ...details, default: initial };
  return { ...details, default: initial, values: [...new Set(items!.values())] };
}

/** Keeps a device's controls and a node's props the same. */
export class Controls {
  readonly #calls = v4l2Calls();
  readonly #file: DeviceFile;
  readonly #host: NodeHost;
  #controls: Control[] = [];
  #failedReports = 0;

  constructor(file: DeviceFile, host: NodeHost) {
    this.#file = file;
    this.#host = host;
    this.#list();
  }

  /** The props end up as the driver has them, which may round a value or refuse it. */
  write(changes: Record<string, PropValue | undefined>): void {
    // In the driver's order, where an automatic mode comes before the value that it governs.
    const changed = this.#controls.filter(({ name }) => Object.hasOwn(changes, name));
    for (const { id, name, items } of changed) {
      const index = items && [...items].find(([, item]) => item === changes[name])?.[0];
      try {
        this.#calls.writeControl(this.#file.fd, id, index ?? Number(changes[name]));
      } catch (cause) {
        const isLocked = (cause as NodeJS.ErrnoException).code === 'EACCES';
        const reason = isLocked ? this.#file.unsupported(`does not let ${name} be set now`) : cause;
        this.#host.reportError(this.#file.failure(`set ${name} of`, reason));
      }
    }
    this.#file.attempt('read the controls of', () => this.#read(changed));
  }

  /**
   * Takes up what others have changed, and returns false if the driver keeps failing to say that. It
   * throws once the device has gone.
   */
  follow(): boolean {
    const queries = new ControlQueries(this.#file.fd);
    const ids = new Set<number>();
    let relist = false;
    let change;
    while (
      (change = queries.ask(() => this.#calls.nextChange(this.#file.fd))) &&
      change !== FAULT
    ) {
      ids.add(change.id);
      relist ||= change.rangeChanged;
    }
    if (relist) this.#list();
    else this.#read(this.#controls.filter(({ id }) => ids.has(id)));
    this.#failedReports = change === FAULT ? this.#failedReports + 1 : 0;
    return this.#failedReports < MAX_FAILED_REPORTS;
  }

  #list(): void {
    const { fd } = this.#file;
    const queries = new ControlQueries(fd);
    const controls: Control[] = [];
    for (const found of queries.controls()) {
      const items =
        found.kind === 'menu' || found.kind === 'integerMenu' ? queries.menu(found) : undefined;
      // A reading can change with every frame, and each change would go to every client.
      if (found.readOnly) continue;
      // Cameras give ranges that are upside down.
      if (found.min > found.max) continue;
      if (found.kind === 'other' || items?.size === 0 || controls.length === MAX_PROPS) continue;
      // As v4l2-ctl spells it.
      const plain = (found.label.toLowerCase().match(/[a-z0-9]+/g) ?? ['control']).join('_');
      const isTaken = controls.some(({ name }) => name === plain);
      controls.push({
        ...found,
        items,
        name: isTaken ? `${plain}_${found.id.toString(16)}` : plain,
      });
      queries.ask(() => this.#calls.followControl(fd, found.id));
    }
    this.#controls = controls;
    this.#host.addProps(
      Object.fromEntries(controls.map((control) => [control.name, declare(control)])),
    );
    this.#read(controls);
  }

  /** A control that cannot be read keeps its value. */
  #read(controls: Control[]): void {
    const queries = new ControlQueries(this.#file.fd);
    const values = controls.flatMap((control): [string, PropValue][] => {
      const value = queries.ask(() => this.#calls.readControl(this.#file.fd, control.id));
      return value === FAULT ? [] : [[control.name, toProp(control, value)]];
    });
    if (values.length > 0) this.#host.setProps(Object.fromEntries(values));
  }
}
