import type { CoordinationEvent } from '@port-daddy/client/dashboard';
import { useMemo, useState } from 'preact/hooks';
import { type Feed, useStream } from '../daemon/use-stream.ts';
import { useNow } from '../elapsed.tsx';
import { clock, span } from '../format.ts';
import { StatusWord, TONES } from '../stack/status.tsx';
import { Listing } from './listing.tsx';

const MOST_PORTS = 3;

const somePorts = (ports: number[]) =>
  ports.length > MOST_PORTS ? `${ports[0]} and ${ports.length - 1} more` : ports.join(', ');

function Messages({ channel, messages }: CoordinationEvent) {
  if (channel === null) return null;
  return (
    <div class="messages">
      <h3>Latest in {channel}</h3>
      <ol>
        {messages.toReversed().map(({ id, createdAt, sender, text }) => (
          <li key={id}>
            <time>{clock(createdAt)}</time> {sender && <b>{sender}</b>} {text}
          </li>
        ))}
      </ol>
    </div>
  );
}

export function Coordination() {
  const [state, setState] = useState<CoordinationEvent>();
  const [chosen, setChosen] = useState<string>();
  const feed = useMemo(
    (): Feed<CoordinationEvent> => ({ route: 'coordination', body: () => ({ channel: chosen }), onEvent: setState }),
    [chosen],
  );
  useStream(feed);
  const now = useNow(1000);
  if (!state) return null;
  const ago = (time: number) => `${span(now - time)} ago`;
  const left = (time: number | null) => time && `in ${span(time - now)}`;
  return (
    <div class="listings">
      <Listing
        title="Agents"
        excerpt={state.agents}
        command="pd agent register builder"
        columns={{
          Agent: ({ id, name }) => (name ? `${name} (${id})` : id),
          Status: ({ status }) => <StatusWord tone={status === 'active' ? 'good' : 'affected'} word={status} />,
          Type: ({ type }) => type,
          Heartbeat: ({ lastHeartbeatAt }) => ago(lastHeartbeatAt),
        }}
      />
      <Listing
        title="Locks"
        excerpt={state.locks}
        command="pd lock migrations"
        columns={{
          Lock: ({ name }) => name,
          Owner: ({ owner }) => owner,
          Taken: ({ acquiredAt }) => ago(acquiredAt),
          Expires: ({ expiresAt }) => left(expiresAt),
          Waiting: ({ waiting }) => waiting,
        }}
      />
      <Listing
        title="Claims"
        excerpt={state.claims}
        command="pd claim shop:api"
        columns={{
          Identity: ({ id }) => id,
          Port: ({ ports, protocol }) => somePorts(ports) + (protocol === 'udp' ? ' UDP' : ''),
          Status: ({ status }) => <StatusWord tone={status === 'claimed' ? 'off' : TONES[status]} word={status} />,
          Holder: ({ agent, pid }) => agent ?? (pid && `pid ${pid}`),
          Expires: ({ expiresAt }) => left(expiresAt),
        }}
      />
      <Listing
        title="Channels"
        excerpt={state.channels}
        command="pd pub builds done"
        columns={{
          Channel: ({ channel }) => (
            <button type="button" aria-pressed={channel === state.channel} onClick={() => setChosen(channel)}>
              {channel}
            </button>
          ),
          Messages: ({ count }) => count.toLocaleString('en'),
          Latest: ({ lastMessageAt }) => ago(lastMessageAt),
        }}
      >
        <Messages {...state} />
      </Listing>
    </div>
  );
}
