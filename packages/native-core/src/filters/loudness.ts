/** The settings of the loudness meter. */
export interface LoudnessSettings {
  /** The seconds that `Global LUFS` and `Range LU` look back: 10 by default, at most 3,600. */
  readonly history?: number;
  /** The seconds that `Window LUFS` looks back: 0 by default, at most 30. */
  readonly window?: number;
  /** Whether `Global LUFS` and `Range LU` look back without a limit, to a precision of 0.1 LU. */
  readonly histogram?: boolean;
  /**
   * Whether the channels are weighted and added, as EBU R 128 says. By default each is measured as
   * a mono programme, as in stock PipeWire.
   */
  readonly sumChannels?: boolean;
}
