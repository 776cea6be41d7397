import { Command } from 'commander';
import { vi } from 'vitest';

/** Runs a command in this process, which saves the seconds that a new one takes to warm up, and gives its stdout. */
export async function printedBy(define, args) {
  const command = new Command().exitOverride();
  define(command);
  let printed = '';
  const stdout = vi.spyOn(process.stdout, 'write').mockImplementation((text) => {
    printed += text;
    return true;
  });
  await command.parseAsync(args, { from: 'user' }).finally(() => stdout.mockRestore());
  return printed;
}
