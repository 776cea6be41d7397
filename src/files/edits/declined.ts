/** Why a home does not take an edit: for good, or for now. Its message gives the cause and the fix. */
export class Declined extends Error {
  constructor(
    readonly state: 'refused' | 'waiting',
    cause: string,
  ) {
    super(cause);
  }
}

export function refused(cause: string): Declined {
  return new Declined('refused', cause);
}

export function waiting(cause: string): Declined {
  return new Declined('waiting', cause);
}
