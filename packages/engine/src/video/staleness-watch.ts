/** Keeps track of whether a screen that has fallen still may look other than its last picture. */
export class StalenessWatch {
  /** Has the producer send its picture again. */
  onStale?: () => void;
  /**
   * Whether any picture may be followed by a change that never comes. Mutter puts off a change that
   * is too early for its frame rate, and then often forgets it.
   */
  producerForgets = false;
  suspected = false;
  #awaitsAnswer = false;
  /** Pictures up to this one were on their way before the doubt arose, and do not end it. */
  #doubtedUpTo = 0;

  /** @param frameCount - Gives the sequence number of the last frame that has reached the port. */
  constructor(private readonly frameCount: () => number) {}

  suspect(): void {
    this.suspected = true;
    this.#doubtedUpTo = this.frameCount();
  }

  notePicture(sequence: number): void {
    if (sequence <= this.#doubtedUpTo) return;
    // To doubt the answer too would never end.
    this.suspected = this.producerForgets && !this.#awaitsAnswer;
    this.#awaitsAnswer = false;
  }

  refresh(): void {
    this.suspected = false;
    this.#awaitsAnswer = true;
    this.onStale?.();
  }
}
