// What `top` and `profiler` share: the daemon's report of each cycle.
import type { Core, Param, ProfilerProxy } from '@pipewire-ts/client';

/** One cycle of one driver. */
export type Cycle = Param<'Profiler'>;
/** The part that one node had in a cycle. */
export type Block = NonNullable<Cycle['followerBlock']>[number];

export async function bindProfiler(core: Core): Promise<ProfilerProxy> {
  for (const { id, type } of core.registry.globals.values())
    if (type === 'Profiler') return core.registry.bind(id, type);
  throw new Error(
    'The daemon shows no profiler. Add libpipewire-module-profiler to context.modules in its pipewire.conf.',
  );
}

/** How long a cycle lasts at the clock's nominal rate, in nanoseconds; 0 if that is unknown. */
export function quantumOf({ clock }: Cycle): number {
  const { duration = 0n, rate } = clock ?? {};
  return rate?.denom ? (Number(duration) * rate.num * 1e9) / rate.denom : 0;
}
