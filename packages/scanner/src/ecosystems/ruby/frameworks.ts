import { frameworkRows } from '@port-daddy/frameworks';

// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({}, [
  ['rails', 'Rails', 'rails railties', 'bundle exec rails server -p ${PORT}', 3000, { marker: '`config/application.rb`' }],
  ['hanami', 'Hanami', 'hanami', 'bundle exec hanami server --port ${PORT}', 2300],
  ['sinatra', 'Sinatra', 'sinatra', 'bundle exec ruby <file> -p ${PORT}', 4567],
  ['jekyll', 'Jekyll', 'jekyll github-pages', 'bundle exec jekyll serve --port ${PORT}', 4000, { type: 'browser' }],
  ['rack', 'Rack', 'rack roda grape puma', 'bundle exec rackup -p ${PORT}', 9292, { marker: '`config.ru`' }],
  ['sidekiq', 'Sidekiq', 'sidekiq', 'bundle exec sidekiq <require>', undefined, { type: 'worker' }],
]);
