import type { Cancel } from '../../util/clock.js';

export interface SourceFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  /** Changes whenever the file's bytes may have. */
  readonly stamp: string;
}

/** One provided folder or file, wherever the platform keeps it. */
export interface ProvidedFiles {
  /** The name that all of its paths start with. */
  readonly root: string;
  readonly kind: 'file' | 'folder';
  readonly files: ReadonlyMap<string, SourceFile>;
  /** The paths that should be there, but cannot be provided. */
  skipped(): string[];
  /** Whether the path is a folder, empty or not. */
  isFolder(path: string): boolean;
  /** Takes in the changes that have been noticed so far. */
  refresh(): Promise<void>;
  /** Fills `into` from a position in the file, and gives how many bytes there were. */
  read(file: SourceFile, into: Uint8Array, position: number): Promise<number>;
  /** Whether the file still has its stamp. If not, the next `refresh` takes the change in. */
  isUnchanged(file: SourceFile): Promise<boolean>;
  onChange(listener: () => void): Cancel;
  close(): void;
}
