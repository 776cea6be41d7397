import {
  type HttpSourceConfig,
  MAX_SOURCE_FILE_BYTES,
  readHttpSource,
} from '../../provider/http/source-config.js';
import { readText } from '../files/read.js';

export async function loadHttpSource(file: string): Promise<HttpSourceConfig> {
  return readHttpSource(await readText(file, MAX_SOURCE_FILE_BYTES), file);
}
