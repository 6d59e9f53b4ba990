/** The settings of the filter `echoCancel`, whose `rate` is from 8000 to 96000 Hz. */
export interface EchoCancelSettings {
  /** The number of `Mic` and of `Out` ports, from 1 to 8. The default is 1. */
  readonly microphones?: number;
  /** The number of `Reference` ports, from 1 to 8. The default is 1. */
  readonly references?: number;
  /** Whether to remove rumble and hum below the voice. The default is true. */
  readonly highPass?: boolean;
  /** Whether to lower steady noise, such as a fan's. The default is true. */
  readonly noiseSuppression?: boolean;
  /** Whether to bring the voice slowly to an even level. The default is false. */
  readonly gainControl?: boolean;
}
