import type { ActionResult, DashboardAction } from '@port-daddy/client/dashboard';
import { createContext } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { explain, request } from './api.ts';

/** Without a service, it is for the whole stack. */
export interface Order {
  action: DashboardAction;
  stack: string;
  service?: string;
}

export interface Steering {
  pending: Order[];
  send(order: Order): void;
}

export const SteeringContext = createContext<Steering | undefined>(undefined);

/** Sends orders one at a time, which keeps their sequence and takes one connection. */
export function useSteering() {
  const [pending, setPending] = useState<Order[]>([]);
  const [messages, setMessages] = useState<string[]>([]);
  const queue = useRef(Promise.resolve());
  const send = (order: Order) => {
    const { action, stack, service } = order;
    setPending((orders) => [...orders, order]);
    queue.current = queue.current.then(async () => {
      const { warnings } = await request<ActionResult>(action, { stack, services: service && [service] }).catch(
        (error) => ({ warnings: [`Cannot ${action} ${service ?? 'the stack'}.\n${explain(error)}`] }),
      );
      setMessages((shown) => [...new Set([...shown, ...warnings])]);
      setPending((orders) => orders.filter((other) => other !== order));
    });
  };
  const dismiss = (message: string) => setMessages((shown) => shown.filter((other) => other !== message));
  return { pending, send, messages, dismiss };
}
