import { fileNameOf } from '../formats/file-name.js';
import { mediaTypeOfPath } from '../formats/media-types.js';
import { MiB } from '../model/limits.js';
import { DP, literal, type Quad, SCHEMA, textOf, XSD } from '../model/terms.js';
import { fromBase64, toBase64 } from '../util/bytes.js';
import { iriPart } from './iri-part.js';

/** Base64 adds a third, and the answer must stay within its own limit. */
export const MAX_MEDIA_BYTES = 90 * MiB;

const BYTES = `${DP}bytes`;
const BASE64 = `^^${XSD}base64Binary`;
/** The files that are also served as triples when they are provided by themselves. */
const MEDIA_FILE =
  /.\.(mp4|m4v|webm|mkv|mov|avi|mp3|m4a|ogg|opus|flac|wav|jpe?g|png|gif|webp|pdf|epub|zip|bin)$/i;

export function mediaTypeOf(file: string): string | undefined {
  return MEDIA_FILE.test(fileNameOf(file)) ? mediaTypeOfPath(file) : undefined;
}

/** `talk.mp4` becomes the subject `dp:media/talk.mp4`. */
export function mediaQuads(bytes: Uint8Array, file: string, mediaType: string): Quad[] {
  const subject = `${DP}media/${iriPart(fileNameOf(file))}`;
  return [
    [subject, `${SCHEMA}name`, literal(fileNameOf(file))],
    [subject, `${SCHEMA}encodingFormat`, literal(mediaType)],
    [subject, `${SCHEMA}contentSize`, literal(bytes.length)],
    [subject, BYTES, literal(toBase64(bytes)) + BASE64],
  ];
}

/** The content of each media file in an answer. */
export function mediaIn(quads: readonly Quad[]): Uint8Array[] {
  return quads.filter((quad) => quad[1] === BYTES).map((quad) => fromBase64(textOf(quad[2])));
}
