import { open, stat } from 'node:fs/promises';
import { extname, normalize } from 'node:path';
import launch from 'open';
import { InputError } from '../model/errors.js';

/** Programs, scripts, installers and shortcuts, which some system runs when it is asked to open them. */
const RUNNABLE_EXTENSIONS = new Set(
  [
    // Windows
    'appinstaller application appref-ms appx appxbundle bat chm cmd com cpl diagcab exe gadget hta inf jse library-ms',
    'lnk msc msh msi msix msixbundle msp mst msu pif ps1 psc1 psm1 rdp reg scf scr sct search-ms searchconnector-ms',
    'settingcontent-ms shb shs url vb vbe vbs website ws wsc wsf wsh xbap xll',
    // macOS, where some of them are folders
    'action app applescript command fileloc inetloc mobileconfig mpkg osax pkg prefpane saver scpt scptd terminal',
    'tool webloc workflow',
    // Linux and Android
    'apk appimage deb desktop flatpak flatpakref rpm run snap',
    // Interpreters
    'ahk bash cjs csh fish jar jnlp js ksh lua mjs php pl py pyc pyw pyz pyzw rb rbw sh tcl zsh',
  ].flatMap((line) => line.split(' ')),
);

/** A script's first line, and the headers of programs for Linux and Windows. */
const RUNNABLE_STARTS = ['#!', '\x7fELF', 'MZ\x90'];

/** Tries to show a link or a file in the system's app. The caller prints it too, so a failure needs no report. */
export async function openInApp(target: string): Promise<void> {
  const usesXdg = process.platform !== 'darwin' && process.platform !== 'win32';
  // With no display, xdg-open would start a text browser in this terminal.
  if (usesXdg && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) return;
  // The system's xdg-open knows this desktop better than the copy in the package.
  await launch(target, usesXdg ? { app: { name: 'xdg-open' } } : {}).catch(() => undefined);
}

/** Hands a file or a folder to the system's app. It may have come from another device, so a program is refused. */
export async function openFile(location: string): Promise<void> {
  if (await isRunnable(location))
    throw new InputError('It is not opened, since the system might run it as a program.');
  // Locations have forward slashes on Windows too, and not every app there takes those.
  await openInApp(normalize(location));
}

/** Whether the system might run this file or folder, rather than show it. */
export async function isRunnable(location: string): Promise<boolean> {
  if (RUNNABLE_EXTENSIONS.has(extname(location).slice(1).toLowerCase())) return true;
  const stats = await stat(location);
  if (stats.isDirectory()) return false;
  if (!stats.isFile() || stats.mode & 0o111) return true;
  const file = await open(location);
  const { buffer } = await file.read(Buffer.alloc(4)).finally(() => file.close());
  return RUNNABLE_STARTS.some((start) => buffer.toString('latin1').startsWith(start));
}
