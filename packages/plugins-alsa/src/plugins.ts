const moduleUrl = (name: string): URL => new URL(`./${name}.js`, import.meta.url);

/**
 * The URLs of the ALSA plugins. Each plugin also has a factory name, such as `'alsa.sink'`, which
 * works in place of the URL.
 *
 * @example
 * ```ts
 * await exportNode(core, alsaPlugins.sink, { name: 'dac', args: { device: 'hw:1,0' } });
 * ```
 */
export const alsaPlugins = {
  /** For `exportMonitor`: adds each sound card as it appears. It takes {@link MonitorArgs}. */
  monitor: moduleUrl('monitor'),
  /** For `exportDevice`: one sound card, with profiles and its mixer's volumes. It takes {@link CardArgs}. */
  card: moduleUrl('card'),
  /** For `exportNode`: plays to one device of a card. It takes {@link PcmArgs}. */
  sink: moduleUrl('sink'),
  /** For `exportNode`: records from one device of a card. It takes {@link PcmArgs}. */
  source: moduleUrl('source'),
  /** For `exportNode`: has a MIDI port for each port of ALSA's sequencer. It takes {@link SequencerArgs}. */
  sequencer: moduleUrl('sequencer'),
} as const;
