import { spaEnum, type SpaEnum } from './enums.js';
import { PARAMS } from './params.js';

/** What a key of an object POD means. */
export interface PodKey {
  /** The property's name in the typed param. */
  name: string;
  /** The names of its Ids, if it has any. */
  ids?: SpaEnum<string>;
}

/** The known keys of an `objectType`, for work with raw PODs. Empty for an unknown type. */
export function podKeys(objectType: number): Map<number, PodKey> {
  const type = Object.values(PARAMS).find(({ typeId }) => typeId === objectType);
  return new Map(
    type?.keys
      .flatMap((table) => Object.entries(table))
      .map(([name, [key, { names }]]) => [key, { name, ids: names && spaEnum(names) }]),
  );
}
