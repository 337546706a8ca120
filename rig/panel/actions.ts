import { z } from 'zod';

const address = z.int().min(0).max(63);
const sixteen = z.int().min(0).max(15);

/** What the page may ask for. */
export const actionSchema = z.discriminatedUnion('action', [
  z.object({ action: z.literal('scan') }),
  z.object({ action: z.literal('level'), address, level: z.int().min(0).max(254) }),
  z.object({ action: z.literal('fadeTime'), address, fadeTime: sixteen }),
  z.object({ action: z.enum(['storeScene', 'recallScene']), scene: sixteen }),
  z.object({ action: z.literal('frame'), text: z.string().max(100) }),
  z.object({
    action: z.literal('turn'),
    knob: z.enum(['address', 'command']),
    detents: z.int().min(-255).max(255),
  }),
  z.object({ action: z.literal('push') }),
  z.object({ action: z.enum(['power', 'busShort']), on: z.boolean() }),
  z.object({ action: z.literal('lampOut'), slave: address, on: z.boolean() }),
]);

export type Action = z.output<typeof actionSchema>;
