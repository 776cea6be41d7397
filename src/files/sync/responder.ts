import type { Channel } from '../../peers/session/channel.js';
import { BlockFrameReader } from '../blocks/wire.js';
import {
  CALLS,
  callSchema,
  decodePayload,
  encodeFrame,
  FRAME,
  MAX_FRAME_BYTES,
  MAX_OPEN_CALLS,
  type Method,
  type Params,
  type Result,
} from './messages.js';

export type Handlers = {
  readonly [Name in Method]: (params: Params<Name>, peer: string) => Result<Name> | Promise<Result<Name>>;
};

/** Answers the calls that come over one channel. */
export class Responder {
  private openCalls = 0;
  /** Whether the peer has been told of a change, and has not asked for it yet. */
  private isTold = false;
  private isClosed = false;

  constructor(
    private readonly channel: Channel,
    private readonly handlers: Handlers,
    private readonly listener: { closed(): void; failed(error: unknown): void },
  ) {
    const reader = new BlockFrameReader(MAX_FRAME_BYTES, (type, payload) => {
      if (type === FRAME.ping) channel.send(encodeFrame(FRAME.pong));
      if (type === FRAME.call) void this.answer(...callSchema.parse(decodePayload(payload)));
    });
    const onBytes = (bytes: Uint8Array): void => {
      try {
        if (!this.isClosed) reader.push(bytes);
      } catch {
        this.close();
      }
    };
    channel.listen(onBytes, () => this.close());
  }

  tellOfChange(): void {
    if (!this.isTold) this.channel.send(encodeFrame(FRAME.changed));
    this.isTold = true;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.channel.close('link');
    this.listener.closed();
  }

  private async answer(id: number, name: string, given: unknown): Promise<void> {
    if (++this.openCalls > MAX_OPEN_CALLS) return this.close();
    if (name === 'changes') this.isTold = false;
    let result: unknown = null;
    try {
      const params = Object.hasOwn(CALLS, name)
        ? CALLS[name as Method].params.safeParse(given).data
        : undefined;
      const handle = this.handlers[name as Method] as (params: unknown, peer: string) => unknown;
      if (params) result = await handle(params, this.channel.peer);
    } catch (error) {
      this.listener.failed(error);
    }
    this.openCalls--;
    if (!this.isClosed) this.channel.send(encodeFrame(FRAME.reply, [id, result]));
  }
}
