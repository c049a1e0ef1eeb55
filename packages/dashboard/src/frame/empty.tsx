import type { ComponentChildren } from 'preact';

export function Empty({ title, command, children }: { title: string; command: string; children: ComponentChildren }) {
  return (
    <section class="empty">
      <img src="/dashboard/icon.svg" alt="" width="44" height="44" />
      <h1>{title}</h1>
      <p>{children}</p>
      <code>{command}</code>
    </section>
  );
}

export function Locked({ problem }: { problem?: string }) {
  return (
    <main>
      <Empty title="Open the dashboard from a terminal" command="pd dashboard">
        {problem ?? 'This page can stop services and read their logs, so it needs a token.'} This command lets your
        browser in:
      </Empty>
    </main>
  );
}
