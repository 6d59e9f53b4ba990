/** The settings of a LADSPA plugin's filter. */
export interface LadspaSettings {
  /** The path of the plugin's library, which then stays loaded. */
  readonly path: string;
  /** The label of one of the library's plugins. */
  readonly label: string;
}

/** The settings of an LV2 plugin's filter. */
export interface Lv2Settings {
  /** The plugin's URI. */
  readonly uri: string;
  /** Folders with colons between them. The default is `LV2_PATH`, or else the usual folders. */
  readonly searchPath?: string;
  /** The name or path of liblilv; `liblilv-0.so.0` by default. The first that loads stays in use. */
  readonly library?: string;
  /** The plugin's state: for the URI of each property, its value as text. */
  readonly state?: Readonly<Record<string, string>>;
  /** Whether what the plugin logs goes to stderr. */
  readonly log?: boolean;
}
