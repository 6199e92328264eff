/** Version 1 of the scenario format. A later version may add to it, and must go on reading it. */
import { z } from 'zod';
import { prefixSchema, rateSchema, timeSchema } from '../quantities.js';
import { MILLISECOND, SECOND } from '../units.js';

export const SCENARIO_VERSION = 1;

const time = timeSchema();
const span = time.refine((value) => value > 0, 'this must be above 0');
const rate = rateSchema().refine((value) => value > 0, 'this must be above 0');
const whole = (low: number, high = Number.MAX_SAFE_INTEGER): z.ZodInt => z.int().min(low).max(high);
const name = z.string();
const link = z.tuple([name, name]);
const lines = z.union([z.string(), z.array(z.string()).transform((each) => each.join('\n'))]);

const traffic = { name: name.optional(), at: time.default(0) };
const repeated = { count: whole(1).default(1), every: time.default(SECOND) };
const flow = {
  ...traffic,
  from: name,
  to: name,
  duration: span.default(SECOND),
  payloadBytes: whole(1, 65_000).optional(),
  sourcePort: whole(0, 0xffff).optional(),
  destinationPort: whole(0, 0xffff).optional(),
  tos: whole(0, 0xff).optional(),
};

const trafficSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('ping'), ...traffic, from: name, to: name, ...repeated }),
  z.strictObject({ type: z.literal('pingall'), ...traffic }),
  z.strictObject({ type: z.literal('udp'), ...flow, rate, jitter: z.number().min(0).max(1).optional() }),
  z.strictObject({ type: z.literal('tcp'), ...flow, bytes: whole(0).optional() }),
  z.strictObject({ type: z.literal('replay'), ...traffic, from: name, file: z.string() }),
  z.strictObject({
    type: z.literal('frames'),
    ...traffic,
    from: name,
    port: whole(0).optional(),
    hex: z
      .string()
      .transform((text) => text.replace(/\s/g, ''))
      .pipe(z.string().regex(/^([\da-f]{2})+$/i, 'expected pairs of hexadecimal digits')),
    ...repeated,
  }),
]);

const change = { at: time, link: link.optional(), switch: name.optional(), detectionDelay: time.optional() };
const eventSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('down'), ...change }),
  z.strictObject({ type: z.literal('up'), ...change }),
  z.strictObject({
    type: z.literal('loss'),
    at: time,
    link,
    share: z.number().min(0).max(1).optional(),
    prefix: prefixSchema.optional(),
    from: name.optional(),
  }),
  z.strictObject({
    type: z.literal('commands'),
    at: time,
    switch: name.optional(),
    commands: lines.optional(),
    file: z.string().optional(),
  }),
]);

export interface Range {
  min?: number;
  max?: number;
}

const range = (bound: z.ZodType<number>): z.ZodType<Range> =>
  z.union([
    bound.transform((value) => ({ min: value, max: value })),
    z
      .strictObject({ min: bound.optional(), max: bound.optional() })
      .refine(({ min, max }) => min !== undefined || max !== undefined, "give 'min', 'max' or both"),
  ]);
const count = range(whole(0));

const expectationSchema = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('traffic'),
    name,
    received: count.optional(),
    lost: count.optional(),
    throughput: range(rateSchema()).optional(),
    latency: range(time).optional(),
    path: z.array(name).optional(),
  }),
  z.strictObject({ type: z.literal('link'), link, packets: count }),
  z.strictObject({ type: z.literal('drops'), reason: z.string().optional(), count }),
  z.strictObject({
    type: z.literal('register'),
    switch: name,
    name,
    index: whole(0).default(0),
    value: count,
  }),
  z.strictObject({
    type: z.literal('counter'),
    switch: name,
    name,
    index: whole(0).default(0),
    packets: count,
  }),
]);

export const scenarioSchema = z.strictObject({
  version: z.literal(SCENARIO_VERSION),
  description: z.string().optional(),
  seed: whole(0).optional(),
  duration: span.optional(),
  interval: span.default(100 * MILLISECOND),
  network: z
    .strictObject({
      latency: time,
      bandwidth: rate,
      queueDepth: whole(0, 2 ** 31),
      detectionDelay: time,
      portStatus: z.boolean(),
      cpuPort: whole(0),
      priorityQueues: whole(1, 32),
      maxHops: whole(1, 1_000_000),
      maxCopies: whole(1),
    })
    .partial()
    .default({}),
  links: z
    .array(
      z.strictObject({
        link,
        latency: time.optional(),
        bandwidth: rate.optional(),
        queueDepth: whole(0, 2 ** 31).optional(),
      }),
    )
    .default([]),
  traffic: z.array(trafficSchema).default([]),
  events: z.array(eventSchema).default([]),
  expect: z.array(expectationSchema).default([]),
  sweep: z.unknown().optional(),
});

/** What must be read before the parameters of a sweep are filled in. */
export const headSchema = z.object({
  version: z.int().min(1),
  sweep: z
    .record(
      z.string().regex(/^\w+$/),
      z.union([z.array(z.unknown()).min(1), z.enum(['links', 'switches', 'hosts'])]),
    )
    .default({}),
});

export type Scenario = z.infer<typeof scenarioSchema>;
export type Traffic = Scenario['traffic'][number];
export type ScenarioEvent = Scenario['events'][number];
export type Expectation = Scenario['expect'][number];
