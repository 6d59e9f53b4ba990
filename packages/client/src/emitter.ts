import { EventEmitter } from 'node:events';

/** An EventEmitter whose listeners cannot disturb the code that emits. */
export class Emitter<Events extends Record<keyof Events, unknown[]>> extends EventEmitter<Events> {
  /**
   * Like `emit`, but an 'error' needs no listener, and what a listener throws becomes an uncaught
   * exception of its own.
   * @hidden
   */
  notify<Name extends keyof Events & string>(name: Name, ...args: Events[Name]): void {
    const untyped = this as EventEmitter;
    try {
      if (untyped.listenerCount(name) > 0) untyped.emit(name, ...args);
    } catch (error) {
      process.nextTick(() => {
        throw error;
      });
    }
  }
}
