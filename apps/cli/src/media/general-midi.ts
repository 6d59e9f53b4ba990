// The names that the MIDI 1.0 and General MIDI specifications give.

const list = (names: string): string[] => names.trim().split(/\s*,\s*/);

export const PROGRAMS = list(`
  Acoustic Grand Piano, Bright Acoustic Piano, Electric Grand Piano, Honky-tonk Piano,
  Electric Piano 1, Electric Piano 2, Harpsichord, Clavi,
  Celesta, Glockenspiel, Music Box, Vibraphone, Marimba, Xylophone, Tubular Bells, Dulcimer,
  Drawbar Organ, Percussive Organ, Rock Organ, Church Organ,
  Reed Organ, Accordion, Harmonica, Tango Accordion,
  Acoustic Guitar (nylon), Acoustic Guitar (steel), Electric Guitar (jazz), Electric Guitar (clean),
  Electric Guitar (muted), Overdriven Guitar, Distortion Guitar, Guitar Harmonics,
  Acoustic Bass, Electric Bass (finger), Electric Bass (pick), Fretless Bass,
  Slap Bass 1, Slap Bass 2, Synth Bass 1, Synth Bass 2,
  Violin, Viola, Cello, Contrabass, Tremolo Strings, Pizzicato Strings, Orchestral Harp, Timpani,
  String Ensemble 1, String Ensemble 2, Synth Strings 1, Synth Strings 2,
  Choir Aahs, Voice Oohs, Synth Voice, Orchestra Hit,
  Trumpet, Trombone, Tuba, Muted Trumpet, French Horn, Brass Section, Synth Brass 1, Synth Brass 2,
  Soprano Sax, Alto Sax, Tenor Sax, Baritone Sax, Oboe, English Horn, Bassoon, Clarinet,
  Piccolo, Flute, Recorder, Pan Flute, Blown Bottle, Shakuhachi, Whistle, Ocarina,
  Lead 1 (square), Lead 2 (sawtooth), Lead 3 (calliope), Lead 4 (chiff),
  Lead 5 (charang), Lead 6 (voice), Lead 7 (fifths), Lead 8 (bass + lead),
  Pad 1 (new age), Pad 2 (warm), Pad 3 (polysynth), Pad 4 (choir),
  Pad 5 (bowed), Pad 6 (metallic), Pad 7 (halo), Pad 8 (sweep),
  FX 1 (rain), FX 2 (soundtrack), FX 3 (crystal), FX 4 (atmosphere),
  FX 5 (brightness), FX 6 (goblins), FX 7 (echoes), FX 8 (sci-fi),
  Sitar, Banjo, Shamisen, Koto, Kalimba, Bagpipe, Fiddle, Shanai,
  Tinkle Bell, Agogo, Steel Drums, Woodblock, Taiko Drum, Melodic Tom, Synth Drum, Reverse Cymbal,
  Guitar Fret Noise, Breath Noise, Seashore, Bird Tweet,
  Telephone Ring, Helicopter, Applause, Gunshot`);

/** Runs of controllers, by the number of the first. */
const CONTROLLER_RUNS = {
  0: 'Bank Select, Modulation Wheel, Breath Controller',
  4: 'Foot Controller, Portamento Time, Data Entry, Volume, Balance',
  10: 'Pan, Expression, Effect Control 1, Effect Control 2',
  16: 'General Purpose 1, General Purpose 2, General Purpose 3, General Purpose 4',
  64: `Sustain, Portamento, Sostenuto, Soft Pedal, Legato, Hold 2, Sound Variation, Timbre,
    Release Time, Attack Time, Brightness, Decay Time, Vibrato Rate, Vibrato Depth, Vibrato Delay,
    Sound Controller 10, General Purpose 5, General Purpose 6, General Purpose 7, General Purpose 8,
    Portamento Control`,
  91: `Reverb, Tremolo, Chorus, Detune, Phaser, Data Increment, Data Decrement,
    NRPN (fine), NRPN (coarse), RPN (fine), RPN (coarse)`,
  120: `All Sound Off, Reset All Controllers, Local Control, All Notes Off, Omni Off, Omni On,
    Mono On, Poly On`,
};
const CONTROLLERS = new Map(
  Object.entries(CONTROLLER_RUNS).flatMap(([first, names]) =>
    list(names).map((name, i) => [Number(first) + i, name] as const),
  ),
);

export function controllerName(number: number): string {
  // The first 32 have a second controller for their low bits.
  const name = CONTROLLERS.get(number < 64 ? number % 32 : number);
  if (!name) return 'Unknown';
  return number < 64 ? `${name} (${number < 32 ? 'coarse' : 'fine'})` : name;
}
