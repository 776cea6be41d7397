import type { Crypto } from '../../model/crypto.js';
import { LimitError } from '../../model/errors.js';
import { toHex } from '../../util/bytes.js';
import { type Cancel, type Clock, MINUTE_MS } from '../../util/clock.js';
import { SECRET_BYTES } from './invite.js';

const INVITE_LIFETIME_MS = 10 * MINUTE_MS;
const MAX_OPEN_INVITES = 64;

interface OpenInvite {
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

  open(): { secret: Uint8Array; expiresAt: number } {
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
    this.invites.set(key, { expiresAt, cancelExpiry });
    return { secret, expiresAt };
  }

  /** Whether the secret, in hexadecimal, is that of an open invite. If so, the invite is now used up. */
  redeem(secret: string): boolean {
    // A timer may be late after the machine has slept, so the time is checked too.
    const now = this.clock.now();
    const key = this.keyOf(secret);
    const invite = this.invites.get(key);
    if (!invite || now >= invite.expiresAt) return false;
    invite.cancelExpiry();
    return this.invites.delete(key);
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
