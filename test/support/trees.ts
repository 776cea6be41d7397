import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

/** Writes files from a table of paths and contents, and gives the folder. */
export function writeTree(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** The text of every file in a folder, by path. Hidden files and folders are left out. */
export function readTree(folder) {
  return Object.fromEntries(
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
      .filter((path) => !/(^|\/)\./.test(path))
      .map((path) => [path, readFileSync(join(folder, path), 'utf8')]),
  );
}

/** The bytes of a file or a page that the library has opened. */
export async function bytesOf(opening) {
  const chunks = [];
  for await (const chunk of (await opening).read()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export const textOf = async (opening) => String(await bytesOf(opening));

/** The paths that an agent lists as held. */
export const heldPaths = async (agent, path) =>
  (await agent.files.list(path)).filter(({ held }) => held).map((file) => file.path);

/** A profile in Turtle whose one activity, "visit", starts in an hour and has these needs. */
export function visitNeeding(needs) {
  const [start, end] = [1, 2].map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString());
  return `@prefix dp: <urn:daypack:> . @prefix : <#> .
    :visit a dp:Activity ; dp:name "visit" ; ${needs} .
    [] a dp:Slot ; dp:start "${start}" ; dp:end "${end}" ; dp:activity :visit .\n`;
}
