// @ts-check
// Work that waits for typing or a gesture to pause.

/** @param {number} milliseconds @param {() => unknown} work @returns {{ restart: () => void, cancel: () => void }} */
export function afterPause(milliseconds, work) {
  let timer = 0;
  const cancel = () => clearTimeout(timer);
  const restart = () => {
    cancel();
    timer = setTimeout(work, milliseconds);
  };
  return { restart, cancel };
}
