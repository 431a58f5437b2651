/** What the sentinel's thread is given. Each array is one count in shared memory. */
export interface Orders {
  /** The interrupts that the sentinel has taken, and those that the driver has heard of. */
  readonly taken: Int32Array;
  readonly heard: Int32Array;
  /** The times that the driver has let its stack be unwound. */
  readonly consents: Int32Array;
  /** An expression that asks the driver for that, in the middle of whatever it is doing. */
  readonly request: string;
  /** Whether the first Ctrl-C may end a process that is in native code. A prompt waits for a second. */
  readonly mayKill: boolean;
}
