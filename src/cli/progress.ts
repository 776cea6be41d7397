const QUIET_MS = 1000;
const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 5000;
/** Before this, start-up would swamp the guess at the time left. */
const MIN_SHARE_TO_GUESS = 0.1;
const BAR_CELLS = 24;
const CLEAR_LINE = '\r\u001b[K';

/** Shows on stderr how far a long run has got: as one line on a terminal, and a line now and then in a log. */
export class Progress {
  private readonly startedAt = performance.now();
  private dueAt = this.startedAt + QUIET_MS;
  private drawn = false;

  update(done: number, total: number, what = 'simulated'): void {
    const now = performance.now();
    if (now < this.dueAt || done <= 0) return;
    const { isTTY } = process.stderr;
    this.dueAt = now + (isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS);
    const share = Math.min(1, done / total);
    const seconds = Math.ceil(((now - this.startedAt) * (1 - share)) / share / 1000);
    const left = `, about ${seconds > 90 ? `${Math.round(seconds / 60)} min` : `${seconds} s`} left`;
    const text = `${Math.floor(share * 100)}% ${what}${share < MIN_SHARE_TO_GUESS ? '' : left}`;
    const bar = '█'.repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, '░');
    process.stderr.write(isTTY ? `${CLEAR_LINE}${bar} ${text}` : `${text}\n`);
    this.drawn = isTTY;
  }

  end(): void {
    if (this.drawn) process.stderr.write(CLEAR_LINE);
  }
}
