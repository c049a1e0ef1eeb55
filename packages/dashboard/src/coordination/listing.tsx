import type { Excerpt } from '@port-daddy/client/dashboard';
import type { ComponentChildren } from 'preact';

interface Props<Row> {
  title: string;
  excerpt: Excerpt<Row>;
  /** By heading. The first names the row. */
  columns: Record<string, (row: Row) => ComponentChildren>;
  /** What makes the first row. */
  command: string;
  children?: ComponentChildren;
}

export function Listing<Row>({ title, excerpt: { rows, total }, columns, command, children }: Props<Row>) {
  return (
    <section class="card listing" aria-label={title}>
      <h2>
        {title}
        <small>{rows.length < total ? `${rows.length} of ${total}` : total}</small>
      </h2>
      {total === 0 ? (
        <p class="nothing">
          None. Try <code>{command}</code>
        </p>
      ) : (
        <div class="rows">
          <table>
            <thead>
              <tr>
                {Object.keys(columns).map((heading) => (
                  <th key={heading} scope="col">
                    {heading}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.map((row, index) => (
                <tr key={index}>
                  {Object.entries(columns).map(([heading, cell]) => (
                    <td key={heading}>{cell(row) || <span class="none">–</span>}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {children}
    </section>
  );
}
