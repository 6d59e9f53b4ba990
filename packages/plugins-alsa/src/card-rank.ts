// Which of a machine's PCMs a user most likely wants to hear.
import type { AlsaCard } from '@pipewire-ts/native-core';
import { existsSync } from 'node:fs';

/** Whether it is HDMI or S/PDIF, which often has nothing plugged in. */
export const isDigital = ({ id, pcms }: AlsaCard, device: number): boolean =>
  /HDMI|DisplayPort|IEC958|S\/?PDIF|Digital$/i.test(`${id} ${pcms[device].name}`);

/** USB comes before what is built in, and digital outputs last. No two PCMs of a kind are equal. */
export function priorityOf(card: AlsaCard, device: number): number {
  const isUsb = existsSync(`/proc/asound/card${card.index}/usbid`);
  const kind = isUsb ? 1500 : isDigital(card, device) ? 500 : 1000;
  return kind - 8 * card.index - Math.min(device, 7);
}
