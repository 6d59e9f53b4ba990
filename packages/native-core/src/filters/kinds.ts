/** The kinds of filter that {@link createFilter} makes, each with its settings. */
export interface FilterKinds {
  /** Passes `In` on to `Out`. */
  copy: object;
}
