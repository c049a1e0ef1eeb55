import { frameworkRows } from '@port-daddy/frameworks';

// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({ ownSocket: true }, [
  ['gin', 'Gin', 'github.com/gin-gonic/gin', 'go run <package>', 8080],
  ['fiber', 'Fiber', 'github.com/gofiber/fiber*', 'go run <package>', 3000],
  ['echo', 'Echo', 'github.com/labstack/echo*', 'go run <package>', 1323],
  ['chi', 'Chi', 'github.com/go-chi/chi*', 'go run <package>'],
  ['go', 'Go', '', 'go run <package>', undefined, { marker: 'a `main` package that listens or reads a queue' }],
]);
