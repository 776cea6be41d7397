import type { Crypto } from '../../model/crypto.js';
import { LimitError } from '../../model/errors.js';
import { toHex } from '../../util/bytes.js';
import { type Cancel, type Clock, MINUTE_MS } from '../../util/clock.js';
import { SECRET_BYTES } from './invite.js';

const INVITE_LIFETIME_MS = 10 * MINUTE_MS;
const MAX_OPEN_INVITES = 64;

export interface InviteOptions {
  /** Whether the device that uses it may take this node's profile. No by default. */
  readonly shareProfile?: boolean;
}

interface OpenInvite extends InviteOptions {
  expiresAt: number;
  readonly cancelExpiry: Cancel;
}

/** The secrets of the invites that can still be used. They are never stored, so a restart ends them. */
export class OpenInvites {
  /** By the hash of the secret, so that the time a look-up takes says nothing of any secret. */
  private readonly invites = new Map<string, OpenInvite>();
  private readonly cancelSetBack: Cancel | undefined;

  constructor(
    private readonly crypto: Crypto,
    private readonly clock: Clock,
    private readonly onExpiry: () => void,
  ) {
    this.cancelSetBack = clock.onSetBack?.((byMs) => {
      for (const invite of this.invites.values()) invite.expiresAt -= byMs;
    });
  }

  get isEmpty(): boolean {
    return this.invites.size === 0;
  }

  open(options: InviteOptions): { secret: Uint8Array; expiresAt: number } {
    if (this.invites.size >= MAX_OPEN_INVITES) {
      throw new LimitError(`${MAX_OPEN_INVITES} invites are open already; use one, or wait ten minutes`);
    }
    const secret = this.crypto.randomBytes(SECRET_BYTES);
    const key = this.keyOf(toHex(secret));
    const expiresAt = this.clock.now() + INVITE_LIFETIME_MS;
    const cancelExpiry = this.clock.after(INVITE_LIFETIME_MS, () => {
      this.invites.delete(key);
      this.onExpiry();
    });
    this.invites.set(key, { ...options, expiresAt, cancelExpiry });
    return { secret, expiresAt };
  }

  /** Uses up the open invite with this secret, in hexadecimal, and gives what it allows. */
  redeem(secret: string): InviteOptions | undefined {
    // A timer may be late after the machine has slept, so the time is checked too.
    const now = this.clock.now();
    const key = this.keyOf(secret);
    const invite = this.invites.get(key);
    if (!invite || now >= invite.expiresAt) return undefined;
    invite.cancelExpiry();
    this.invites.delete(key);
    return invite;
  }

  closeAll(): void {
    this.cancelSetBack?.();
    for (const { cancelExpiry } of this.invites.values()) cancelExpiry();
    this.invites.clear();
  }

  private keyOf(secret: string): string {
    return toHex(this.crypto.sha256().update(secret).digest());
  }
}
