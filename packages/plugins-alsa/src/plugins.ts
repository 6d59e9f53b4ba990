const moduleUrl = (name: string): URL => new URL(`./${name}.js`, import.meta.url);

/** The plugins' modules. Each is also a factory, such as `'alsa.sink'`. */
export const alsaPlugins = {
  /** Adds a `card` for each sound card, as they come and go. */
  monitor: moduleUrl('monitor'),
  /** One sound card, with profiles, and its mixer as routes. */
  card: moduleUrl('card'),
  /** Plays to a PCM. */
  sink: moduleUrl('sink'),
  /** Records from a PCM. */
  source: moduleUrl('source'),
  /** Has a MIDI port for each port of the sequencer. */
  sequencer: moduleUrl('sequencer'),
} as const;
