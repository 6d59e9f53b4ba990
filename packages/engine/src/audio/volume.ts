import type { ChannelPosition, Param, Pod } from '@pipewire-ts/spa-pod';
import { TYPE_IDS } from '@pipewire-ts/spa-pod/internal';

/** The highest gain that a peer can ask for, as in stock streams. */
const MAX_GAIN = 10;

const isNumber = (gain: number | undefined): gain is number => Number.isFinite(gain);
const limited = (gain: number): number => Math.min(Math.max(gain, 0), MAX_GAIN);

const GAIN_TYPE: Pod = {
  type: 'Choice',
  kind: 'Range',
  itemType: 'Float',
  values: [1, 0, MAX_GAIN],
};

/** Gives a gain for each channel. If the number of gains differs, every channel gets their mean. */
function fitted(gains: readonly number[], channels: number): number[] {
  const mean = gains.reduce((sum, gain) => sum + gain) / gains.length;
  return Array.from({ length: channels }, (_, i) =>
    limited(gains.length === channels ? gains[i] : mean),
  );
}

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
  /**
   * Further gains from a plugin, such as the part of a device's volume that its mixer cannot apply.
   */
  pluginGains?: readonly number[];
  /** Whether something else applies the channels' volumes, so that only a volume of 0 counts here. */
  delegated = false;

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
    return this.#softVolumes.map((gain) => (this.muted ? 0 : gain * this.master));
  }

  get props(): Param<'Props'> {
    return {
      volume: this.master,
      mute: this.muted,
      channelVolumes: this.channels,
      channelMap: [...this.positions],
      ...((this.pluginGains || this.delegated) && { softVolumes: this.#softVolumes }),
    };
  }

  /**
   * Values are clamped, not refused, because the daemon would count a refusal as an error of the
   * node.
   */
  update({ volume, mute, channelVolumes = [] }: Param<'Props'>): void {
    if (isNumber(volume)) this.master = limited(volume);
    this.muted = mute ?? this.muted;
    if (channelVolumes.length === 0 || !channelVolumes.every(isNumber)) return;
    // A session manager can restore volumes that it saved for another channel layout.
    this.channels = fitted(channelVolumes, this.channels.length);
  }

  get #softVolumes(): number[] {
    const added = fitted(this.pluginGains ?? [1], this.channels.length);
    return this.channels.map((gain, i) => (this.delegated ? Math.sign(gain) : gain) * added[i]);
  }
}
