import { expect, onTestFinished, test, vi } from 'vitest';
import { DAY_MS, wallClock } from '../../src/util/clock.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';

test('a timer of over 24.8 days does not fire early', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const task = vi.fn();
  wallClock.after(26 * DAY_MS, task);
  vi.advanceTimersByTime(26 * DAY_MS - 1);
  expect(task).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(task).toHaveBeenCalledOnce();
});

test('simulated tasks run by time, then in the order they were set, unless cancelled', async () => {
  const clock = new SimulatedClock();
  const ran = [];
  const cancels = [30, 10, 20, 10, 5].map((delayMs, index) =>
    clock.after(delayMs, () => ran.push([clock.now(), index])),
  );
  cancels[2]();
  await clock.runUntil();
  expect(ran).toEqual([
    [5, 4],
    [10, 1],
    [10, 3],
    [30, 0],
  ]);
});

test('a long timer counts sleep, and is not put off when the clock is set back', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [task, setBack] = [vi.fn(), vi.fn()];
  onTestFinished(wallClock.onSetBack(setBack));
  wallClock.after(3 * DAY_MS, task);
  vi.setSystemTime(Date.now() + DAY_MS);
  vi.advanceTimersByTime(DAY_MS);
  expect(setBack).not.toHaveBeenCalled();
  vi.setSystemTime(Date.now() - 10 * DAY_MS);
  vi.advanceTimersByTime(DAY_MS - 1);
  expect(setBack.mock.calls).toEqual([[10 * DAY_MS]]);
  expect(task).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(task).toHaveBeenCalledOnce();
});
