import { readSync, writeSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import * as native from '../src/internal.js';

const VIDEO = { width: 640, height: 480, num: 25, denom: 1 };
const [DRIVER_ID, TRIGGERED] = [7, 1];

/** An active node that has confirmed the driver, unless `changes` say otherwise. */
function nodeFor(id, changes) {
  const fd = native.createMemfd('record', native.activationAreas().whole.size);
  const wakeFd = native.createEventFd();
  const record = new native.ActivationRecord(fd, wakeFd, id);
  onTestFinished(() => {
    record.close();
    for (const each of [fd, wakeFd]) native.closeFd(each);
  });
  record.reset(VIDEO);
  record.update({ required: 1, driverId: DRIVER_ID, ...changes });
  record.activate();
  const wasWoken = () => {
    try {
      return readSync(wakeFd, Buffer.alloc(8)) === 8;
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
      return false;
    }
  };
  return { fd, record, wasWoken };
}

test('a cycle wakes each node after its last trigger, and the driver after all that it awaits', () => {
  const driver = nodeFor(DRIVER_ID, { required: 9 });
  const [first, second] = [nodeFor(1), nodeFor(2, { required: 2 })];
  const [async, stranger, inactive] = [{ async: true }, { driverId: 8 }, {}].map((changes, i) =>
    nodeFor(3 + i, changes),
  );
  expect(inactive.record.deactivate()).toBe(false);
  const nodes = { driver, first, second, async, stranger, inactive };
  const woken = () => Object.keys(nodes).filter((name) => nodes[name].wasWoken());

  driver.record.askFor({ quantum: 256, rate: 44_100 }, false);
  expect(driver.record.clock.duration).toBe(0n);
  driver.record.startCycle(Object.values(nodes).map(({ record }) => record));
  expect(driver.record.clock).toMatchObject({
    cycle: 1,
    duration: 256n,
    rate: { num: 1, denom: 44_100 },
  });
  expect(woken()).toEqual(['first', 'async']);
  for (const { record } of [second, driver]) record.trigger();
  expect(woken()).toEqual(['second']);
  driver.record.trigger();
  expect(woken()).toEqual(['driver']);
  // It has yet to finish, so its targets are owed their trigger.
  expect(second.record.deactivate()).toBe(true);
});

test("a follower's unfinished turn is an xrun, and a driver's request for a cycle is none", () => {
  const [driver, follower] = [nodeFor(DRIVER_ID), nodeFor(1)];
  for (let cycle = 0; cycle < 3; cycle++) {
    // PipeWire 0.3.65 sets this status before it wakes the daemon.
    writeSync(driver.fd, Uint32Array.of(TRIGGERED), 0, 4, 0);
    driver.record.startCycle([driver.record, follower.record]);
  }
  expect([driver.record.turn.xruns, follower.record.turn.xruns]).toEqual([0, 2]);
});

test('a closed record reads as zeros, and wakes nobody', () => {
  const [driver, { record, wasWoken }] = [nodeFor(DRIVER_ID), nodeFor(1)];
  record.close();
  record.askFor({ quantum: 256, rate: 44_100 }, true);
  driver.record.startCycle([record]);
  expect([record.clock.duration, record.turn.driverId, wasWoken()]).toEqual([0n, 0, false]);
});
