// The values of a configuration, and the properties that they stand for.
import type { Props } from '@pipewire-ts/protocol';
import { stringifySpaJson, type SpaJson } from '@pipewire-ts/spa-pod';

export type JsonObject = Record<string, SpaJson>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const asObject = (value: SpaJson | undefined): JsonObject => (isObject(value) ? value : {});

export const asText = (value: SpaJson): string =>
  typeof value === 'string' ? value : stringifySpaJson(value);

/** A copy of `props` with the changes, in which null removes a property. */
export function withChanges(props: Props, changes: JsonObject): Props {
  return Object.fromEntries(
    Object.entries({ ...props, ...changes })
      .filter(([, value]) => value !== null)
      .map(([key, value]) => [key, asText(value)]),
  );
}
