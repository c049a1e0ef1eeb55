import { frameworkRows } from '@port-daddy/frameworks';

// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({}, [
  // With its reloader on, artisan hides the environment from the server.
  ['laravel', 'Laravel', 'laravel/framework', 'php artisan serve --no-reload --port=${PORT}', 8000, { marker: '`artisan`' }],
  ['symfony', 'Symfony', 'symfony/framework-bundle', 'php -d variables_order=EGPCS -S 127.0.0.1:${PORT} -t <public>', 8000],
  ['slim', 'Slim', 'slim/slim', 'php -S 127.0.0.1:${PORT} -t <public>', 8080],
  ['php', 'PHP', '', 'php -S 127.0.0.1:${PORT} -t <public>', 8000, { marker: '`composer.json` and an `index.php`' }],
  ['horizon', 'Laravel Horizon', 'laravel/horizon', 'php artisan horizon', undefined, { type: 'worker' }],
]);
