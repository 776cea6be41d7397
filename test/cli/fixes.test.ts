import { expect, it } from 'vitest';
import { parseWithCommands, withCommands } from '../../src/cli/fixes.js';

it('names the flag or the command of a fix, and only once', () => {
  const message = withCommands('raise the cache size to 12MiB, or free something, and pack again');
  expect(message).toBe(
    'start the agent with --cache-size 12MiB, or make room with "daypack free", and run "daypack pack"',
  );
  expect(withCommands(message)).toBe(message);
});

it("changes a reply's messages and not its data", () => {
  const reply = {
    path: 'pack now',
    warnings: ['pack now'],
    needs: [{ need: 'pack now', reason: 'pack now' }],
  };
  const fix = 'run "daypack pack"';
  expect(parseWithCommands(JSON.stringify(reply))).toEqual({
    path: 'pack now',
    warnings: [fix],
    needs: [{ need: 'pack now', reason: fix }],
  });
});
