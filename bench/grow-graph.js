/** Adds sinks, which last as long as `core`, until the graph has this many objects. */
export async function growGraph(daemon, core, objects) {
  const { globals } = core.registry;
  // WirePlumber would take minutes over so many nodes.
  await daemon.wireplumber.stop();
  while (globals.size < objects) {
    await core.createObject('adapter', 'Node', {
      'factory.name': 'support.null-audio-sink',
      'node.name': `sink-${globals.size}`,
      'media.class': 'Audio/Sink',
      'audio.position': '[ FL FR ]',
      'adapter.auto-port-config': '{ mode = dsp monitor = true position = preserve }',
    });
  }
}
