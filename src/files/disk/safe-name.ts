import { utf8Length } from '../../util/bytes.js';
import { withNote } from '../content/paths.js';

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])\s*(\.|$)/i;
/** Most disks hold names of 255 bytes, and a name may yet get a number. */
const MAX_NAME_BYTES = 255;
const SHORT_NAME_CHARACTERS = 50;

/** A name that the disk can hold. */
export function safeName(name: string, hasWindowsNames: boolean): string {
  let safe = name;
  if (utf8Length(safe) > MAX_NAME_BYTES) {
    const [, extension = ''] = withNote(safe, '/').split('/)');
    safe = [...safe].slice(0, SHORT_NAME_CHARACTERS).join('') + extension;
  }
  return hasWindowsNames ? windowsName(safe) : safe;
}

/** Windows reads some names as devices, drives or streams, and its disks refuse those. */
export function windowsName(name: string): string {
  const safe = name.replace(/[<>:"|?*]|[. ]$/g, '_');
  return WINDOWS_DEVICE.test(safe) ? `_${safe}` : safe;
}
