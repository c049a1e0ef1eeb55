export function GET() {
  return new Response('next');
}
