import type { ServiceStatus } from '@port-daddy/client';
import { Box, Text } from 'ink';
import { type Alert, LOOKS, statusWord } from './facts.ts';

export function Header({ label, summary, note }: { label: string; summary: string; note: string }) {
  return (
    <Text wrap="truncate">
      <Text bold inverse>{` ${label} `}</Text> {summary} <Text color="yellow">{note}</Text>
    </Text>
  );
}

export function Cause({ alert, others }: { alert: Alert; others: string[] }) {
  const { service, text, affects, hint } = alert;
  const rest = [
    affects.length > 0 && `Affects ${affects.join(', ')}.`,
    others.length > 0 && `See also ${others.join(', ')}.`,
  ];
  return (
    <Box flexDirection="column" paddingLeft={1}>
      <Text color="red" wrap="truncate">
        <Text bold>{service}</Text> {text}
      </Text>
      {rest.some(Boolean) && <Text wrap="truncate">{rest.filter(Boolean).join(' ')}</Text>}
      {hint !== '' && (
        <Text>
          <Text bold>Try:</Text> {hint}
        </Text>
      )}
    </Box>
  );
}

export function Heading({ text, selected }: { text: string; selected?: boolean }) {
  return (
    <Text bold={selected} inverse={selected} dimColor={selected === undefined} wrap="truncate">
      {`${selected ? '>' : ' '} ${text} `}
    </Text>
  );
}

interface RowProps {
  name: string;
  status: ServiceStatus;
  port: number | null;
  usage: string;
  selected: boolean;
  /** With room for both the status and the usage. */
  wide: boolean;
}

/** The width of a row without its name. */
export const rowWidth = (wide: boolean) => (wide ? 31 : 21);

export function ServiceRow({ name, status, port, usage, selected, wide }: RowProps) {
  const { sign, colour } = LOOKS[status];
  const word = <Text color={colour}>{statusWord(status)}</Text>;
  return (
    <Box>
      <Box width={4} flexShrink={0}>
        <Text>
          {selected ? '>' : ' '} <Text color={colour}>{sign}</Text>
        </Text>
      </Box>
      <Box flexGrow={1} flexBasis={0}>
        <Text bold={selected} inverse={selected} wrap="truncate-middle">
          {name}
        </Text>
      </Box>
      <Box width={6} flexShrink={0} justifyContent="flex-end">
        <Text>{port}</Text>
      </Box>
      {wide && (
        <Box width={10} flexShrink={0} paddingLeft={1}>
          {word}
        </Box>
      )}
      <Box width={11} flexShrink={0} paddingRight={1} justifyContent="flex-end">
        {wide || status === 'healthy' ? <Text dimColor>{usage}</Text> : word}
      </Box>
    </Box>
  );
}

export function PaneTitle({ name, facts, state }: { name: string; facts: string; state: string }) {
  return (
    <Box columnGap={1}>
      <Box flexGrow={1} flexBasis={0}>
        <Text wrap="truncate">
          <Text bold>{name}</Text> <Text dimColor>{facts}</Text>
        </Text>
      </Box>
      <Box flexShrink={0}>
        <Text color="yellow">{state}</Text>
      </Box>
    </Box>
  );
}

/** What each key does. */
export type Hints = Record<string, string>;

export function Footer({ hints }: { hints: Hints }) {
  return (
    <Text wrap="truncate">
      {Object.entries(hints).map(([key, does]) => (
        <Text key={key}>
          {' '}
          <Text bold>{key}</Text> <Text dimColor>{does}</Text>{' '}
        </Text>
      ))}
    </Text>
  );
}

export function Help({ stopsOnQuit }: { stopsOnQuit: boolean }) {
  const keys = [
    ['j k, arrows', 'Select a service, or all'],
    ['s x r', 'Start, stop, restart'],
    ['/', 'Search the whole stored log; Esc clears'],
    ['n N', 'Go to an older, a newer match'],
    ['Ctrl-U Ctrl-D', 'Scroll up, down'],
    ['g G', 'Go to the start, the end'],
    ['f', 'Follow the output, or hold it still'],
    ['i', 'Type into the service; Ctrl-A leaves'],
    ['o', 'Open its URL'],
    ['z', 'Zoom: only the output, so that it copies cleanly'],
    ['?', 'Show these keys; any key closes them'],
    ['q', stopsOnQuit ? 'Quit, and stop what this command started' : 'Quit, and leave the stack running'],
  ];
  return (
    <Box flexDirection="column" borderStyle="round" borderDimColor paddingX={1}>
      {keys.map(([key, does]) => (
        <Box key={key}>
          <Box width={15} flexShrink={0}>
            <Text bold>{key}</Text>
          </Box>
          <Text wrap="truncate">{does}</Text>
        </Box>
      ))}
    </Box>
  );
}
