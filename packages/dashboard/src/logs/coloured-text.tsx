import { useMemo } from 'preact/hooks';
import { spansOf } from './spans.ts';

/** Styles are set as properties, which a content security policy allows where it forbids a `style` attribute. */
export function ColouredText({ text, query }: { text: string; query?: string }) {
  return useMemo(
    () => (
      <>
        {spansOf(text, query).map(({ text, colour, background, decorations, isMatch }, index) => {
          if (isMatch) return <mark key={index}>{text}</mark>;
          const classes = [...decorations, background ? 'filled' : colour && 'inked'].filter(Boolean).join(' ');
          if (!classes) return text;
          return (
            <span key={index} class={classes} style={{ '--ink': colour, '--fill': background }}>
              {text}
            </span>
          );
        })}
      </>
    ),
    [text, query],
  );
}
