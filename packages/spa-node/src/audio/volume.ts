import type { ChannelPosition, Param, Pod } from '@pipewire-ts/spa-pod';
import { TYPE_IDS } from '@pipewire-ts/spa-pod/internal';

/** The most that a peer can ask for, as in PipeWire's own streams. */
const MAX_GAIN = 10;

const isNumber = (gain: number | undefined): gain is number => Number.isFinite(gain);
const limited = (gain: number): number => Math.min(Math.max(gain, 0), MAX_GAIN);

const GAIN_TYPE: Pod = {
  type: 'Choice',
  kind: 'Range',
  itemType: 'Float',
  values: [1, 0, MAX_GAIN],
};

/** A stream's volume controls, as linear gains. */
export class Volume {
  static readonly infos: Param<'PropInfo'>[] = [
    { id: 'volume', description: 'Volume', type: GAIN_TYPE },
    { id: 'mute', description: 'Mute', type: { type: 'Bool', value: false } },
    {
      id: 'channelVolumes',
      description: 'Channel volumes',
      type: GAIN_TYPE,
      container: TYPE_IDS.Array,
    },
  ];

  master = 1;
  muted = false;
  channels: number[];

  constructor(private positions: readonly ChannelPosition[]) {
    this.channels = positions.map(() => 1);
  }

  /** Keeps the volume through a change of layout. */
  setPositions(positions: readonly ChannelPosition[]): void {
    const channelVolumes = this.channels;
    this.positions = positions;
    this.channels = positions.map(() => 1);
    this.update({ channelVolumes });
  }

  /** What each channel is multiplied by. */
  get gains(): number[] {
    return this.channels.map((gain) => (this.muted ? 0 : gain * this.master));
  }

  get props(): Param<'Props'> {
    return {
      volume: this.master,
      mute: this.muted,
      channelVolumes: this.channels,
      channelMap: [...this.positions],
    };
  }

  /** A peer's values are clamped, not refused: the daemon would hold a refusal against the node. */
  update({ volume, mute, channelVolumes = [] }: Param<'Props'>): void {
    if (isNumber(volume)) this.master = limited(volume);
    this.muted = mute ?? this.muted;
    if (channelVolumes.length === 0 || !channelVolumes.every(isNumber)) return;
    // A session manager restores what it saved for a stream of any layout.
    const fits = channelVolumes.length === this.channels.length;
    const mean = channelVolumes.reduce((sum, gain) => sum + gain) / channelVolumes.length;
    this.channels = this.channels.map((_, i) => limited(fits ? channelVolumes[i] : mean));
  }
}
