import type { Platform } from '../common/platform.js';

const HAS_SHARE_SHEET = navigator.canShare?.({ files: [new File([], 'a.pdf', { type: 'application/pdf' })] });
/** Only iOS has this property. */
const IS_IOS = 'standalone' in navigator;
const DOWNLOAD_START_MS = 60_000;

/** The system's share sheet, where the browser has one. On iOS a download link would leave the app with no way back. */
export const share: Platform['share'] = HAS_SHARE_SHEET ? shareFile : undefined;

async function shareFile(file: File): Promise<void> {
  try {
    await navigator.share({ files: [file] });
  } catch (error) {
    const { name } = error as Error;
    // The owner has closed the sheet.
    if (name === 'AbortError') return;
    // Android shares only some kinds of file, and saves the others well.
    if (!IS_IOS) return download(file);
    throw name === 'NotAllowedError' ? new Error('The file took a while to get ready. Tap again.') : error;
  }
}

function download(file: File): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_START_MS);
}
