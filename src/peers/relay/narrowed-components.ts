// libp2p's relay and hole punching deal with any peer, and have no option to say otherwise. Each is handed views of
// the node's components that show it only what it may use.

import type { circuitRelayTransport } from '@libp2p/circuit-relay-v2';
import type { Connection, PeerId, Stream } from '@libp2p/interface';

export type Components = Parameters<ReturnType<typeof circuitRelayTransport>>[0];

/** The object, with some members replaced. */
export function overriding<T extends object>(target: T, members: Partial<T>): T {
  return new Proxy(target, {
    get(_, name) {
      if (Object.hasOwn(members, name)) return Reflect.get(members, name);
      const value: unknown = Reflect.get(target, name);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

export interface Narrowing {
  isPaired(peer: PeerId): boolean;
  /** What the service is given in place of a connection. */
  viewOf?(connection: Connection): Connection;
}

export function forPairedOnly<T extends Pick<Components, 'registrar' | 'connectionManager'>>(
  components: T,
  { isPaired, viewOf = (connection) => connection }: Narrowing,
): T {
  const { registrar, connectionManager } = components;
  const members: Pick<Components, 'registrar' | 'connectionManager'> = {
    registrar: overriding(registrar, {
      handle(protocol, handler, options) {
        const guarded = (stream: Stream, connection: Connection): void | Promise<void> =>
          isPaired(connection.remotePeer)
            ? handler(stream, viewOf(connection))
            : stream.abort(new Error('not paired'));
        return registrar.handle(protocol, guarded, options);
      },
      register(protocol, topology, options) {
        const onConnect = (peer: PeerId, connection: Connection): void | Promise<void> =>
          isPaired(peer) ? topology.onConnect?.(peer, viewOf(connection)) : undefined;
        return registrar.register(protocol, { ...topology, onConnect }, options);
      },
    }),
    connectionManager: overriding(connectionManager, {
      // They take the first, and after a change of network a device's older connection is dead without a sign.
      getConnections: (peer) => connectionManager.getConnections(peer).toReversed(),
    }),
  };
  return overriding(components, members as Partial<T>);
}
