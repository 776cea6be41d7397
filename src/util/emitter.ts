import type { Cancel } from './clock.js';

type Listeners<Events> = { [Name in keyof Events]?: readonly ((event: Events[Name]) => void)[] };

/** Typed events. `has` lets a hot path skip building an event that nobody would hear. */
export class Emitter<Events> {
  private readonly listeners: Listeners<Events> = {};

  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): Cancel {
    const own = (event: Events[Name]): void => listener(event);
    this.listeners[name] = [...(this.listeners[name] ?? []), own];
    return () => {
      const left = this.listeners[name]?.filter((other) => other !== own);
      this.listeners[name] = left?.length ? left : undefined;
    };
  }

  has(name: keyof Events): boolean {
    return this.listeners[name] !== undefined;
  }

  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    const listeners = this.listeners[name];
    if (listeners) for (const listener of listeners) listener(event);
  }
}
