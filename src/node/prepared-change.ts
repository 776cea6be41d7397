/** A change of one input that has been checked, and whose files are open. Nothing is in force until `commit`. */
export interface PreparedChange {
  commit(): unknown;
  /** Closes what was opened, when another part of the change is refused. */
  discard(): unknown;
}
