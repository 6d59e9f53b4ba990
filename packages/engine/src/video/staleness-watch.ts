/** Tracks whether a screen that has stopped sending may have changed since its last picture. */
export class StalenessWatch {
  /** Makes the producer send its picture again. */
  onStale?: () => void;
  /**
   * Whether the producer may lose the change that follows any picture. Mutter postpones a change
   * that is too early for its frame rate, and then often forgets that change.
   */
  producerForgets = false;
  suspected = false;
  #awaitsAnswer = false;
  /**
   * Pictures up to this sequence number were sent before the suspicion arose, so they do not clear
   * it.
   */
  #doubtedUpTo = 0;

  /** @param frameCount - Gives the sequence number of the last frame that has reached the port. */
  constructor(private readonly frameCount: () => number) {}

  suspect(): void {
    this.suspected = true;
    this.#doubtedUpTo = this.frameCount();
  }

  notePicture(sequence: number): void {
    if (sequence <= this.#doubtedUpTo) return;
    // The picture that answers a refresh is trusted, or refreshing would never end.
    this.suspected = this.producerForgets && !this.#awaitsAnswer;
    this.#awaitsAnswer = false;
  }

  refresh(): void {
    this.suspected = false;
    this.#awaitsAnswer = true;
    this.onStale?.();
  }
}
