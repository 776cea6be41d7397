import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../model/errors.js';

/** Loads again whenever one of `inputs` changes. Neither field is set while it loads. */
export function useLoaded<T>(
  load: () => Promise<T>,
  inputs: readonly unknown[],
): { value?: T; problem?: string } {
  const [state, setState] = useState<{ value?: T; problem?: string }>({});
  useEffect(() => {
    let isCurrent = true;
    setState({});
    load().then(
      (value) => isCurrent && setState({ value }),
      (error: unknown) => isCurrent && setState({ problem: messageOf(error) }),
    );
    return () => {
      isCurrent = false;
    };
  }, inputs);
  return state;
}
