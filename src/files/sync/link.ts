import type { Channel } from '../../peers/session/channel.js';
import { type Cancel, type Clock, SECOND_MS } from '../../util/clock.js';
import { BlockFrameReader } from '../blocks/wire.js';
import { within } from '../content/waiting.js';
import {
  CALLS,
  decodePayload,
  encodeFrame,
  FRAME,
  MAX_FRAME_BYTES,
  type Method,
  type Params,
  type Result,
  replySchema,
} from './messages.js';

/** While a call is open the peer is pinged each second. Pings are counted, so a pause of this node's is no silence. */
const SILENT_PINGS = 4;

/** `silent`: the connection is up, but the peer does not answer. It is `live` again with its first byte. */
export type LinkState = 'opening' | 'live' | 'silent' | 'closed';

export interface LinkListener {
  stateChanged(): void;
  /** The peer has changes to give. */
  changed(): void;
}

/** Makes calls to one paired neighbour. A call may take any time, for as long as the peer shows that it is there. */
export class Link {
  state: LinkState = 'opening';
  private channel: Channel | undefined;
  private readonly unsent: Uint8Array[] = [];
  private readonly calls = new Map<number, (result: unknown) => void>();
  private readonly listening = new Set<() => void>();
  private lastId = 0;
  private unansweredPings = 0;
  private cancelPing: Cancel | undefined;

  constructor(
    opening: Promise<Channel>,
    private readonly clock: Clock,
    private readonly listener: LinkListener,
  ) {
    opening.then(
      (channel) => this.attach(channel),
      () => this.close(),
    );
  }

  /** Undefined if the peer falls silent, the link closes, or the call fails there. */
  async call<Name extends Method>(name: Name, params: Params<Name>): Promise<Result<Name> | undefined> {
    if (this.state === 'silent' || this.state === 'closed') return undefined;
    const id = ++this.lastId;
    const result = new Promise((resolve) => this.calls.set(id, resolve));
    this.send(encodeFrame(FRAME.call, [id, name, params]));
    this.cancelPing ??= this.clock.after(SECOND_MS, () => this.ping());
    return CALLS[name].result.safeParse(await result).data as Result<Name> | undefined;
  }

  async answersWithin(limitMs: number): Promise<boolean> {
    if (this.state === 'silent' || this.state === 'closed') return false;
    this.send(encodeFrame(FRAME.ping));
    return within(this.clock, limitMs, new Promise<void>((resolve) => this.listening.add(resolve)));
  }

  /** Anything that comes from the peer shows that it is there, and on a slow link a reply may be behind many blocks. */
  heard(): void {
    this.unansweredPings = 0;
    for (const hear of this.listening) hear();
    this.listening.clear();
    if (this.state !== 'closed') this.become('live');
  }

  close(): void {
    if (this.state === 'closed') return;
    this.cancelPing?.();
    this.channel?.close('link');
    this.become('closed');
  }

  private attach(channel: Channel): void {
    if (this.state === 'closed') {
      channel.close('link');
      return;
    }
    this.channel = channel;
    const reader = new BlockFrameReader(MAX_FRAME_BYTES, (type, payload) => this.received(type, payload));
    const onBytes = (bytes: Uint8Array): void => {
      this.heard();
      try {
        reader.push(bytes);
      } catch {
        this.close();
      }
    };
    channel.listen(onBytes, () => this.close());
    for (const frame of this.unsent.splice(0)) channel.send(frame);
  }

  private received(type: number, payload: Uint8Array): void {
    if (type === FRAME.changed) this.listener.changed();
    if (type !== FRAME.reply) return;
    const [id, result] = replySchema.parse(decodePayload(payload));
    this.calls.get(id)?.(result);
    this.calls.delete(id);
  }

  private send(frame: Uint8Array): void {
    if (this.channel) this.channel.send(frame);
    else this.unsent.push(frame);
  }

  private ping(): void {
    this.cancelPing = undefined;
    if (this.calls.size === 0) return;
    this.send(encodeFrame(FRAME.ping));
    if (++this.unansweredPings >= SILENT_PINGS) this.become('silent');
    else this.cancelPing = this.clock.after(SECOND_MS, () => this.ping());
  }

  private become(state: LinkState): void {
    if (state === this.state) return;
    this.state = state;
    if (state !== 'live') {
      for (const settle of this.calls.values()) settle(undefined);
      this.calls.clear();
    }
    this.listener.stateChanged();
  }
}
